#include "server/core/motion/path_fit.hpp"

#include <algorithm>
#include <cmath>

namespace rwz {
namespace {

// Tuned numbers; docs/architecture.md says how to measure one again. Measure all of them with
// audit_tables.

// The knots start this far apart, in units of the time in which the motion changes.
constexpr double first_spacing = 0.7;
// A geodesic needs none closer than this. Closer ones cost steps and elements, so they must remove
// a residual of at least so much of r, times this power of the ratio, or else the last of these.
constexpr double natural_spacing = 0.1;
constexpr double least_residual = 1e-13;
constexpr double residual_power = 6;
constexpr double clear_residual = 1e-7;
// An interval holds at least this many samples on average, and is at most this much longer than
// its neighbour.
constexpr double least_samples = 1.4;
constexpr double grading = 0.12;
// Residuals are too large at this many times the noise, plus so many of their own deviations.
constexpr double allowed_residual = 1.2;
constexpr double allowed_deviations = 2.5;
constexpr int most_fits = 14;
constexpr double closer_ratio = 1.3;

// The knots' spacing that is wanted from each place on.
struct Spacing {
  double place, wanted;
};

// Of a circular orbit at this radius, in τ.
double time_for_a_radian(double r) { return std::max(r * std::sqrt(r), 8.0) / 4; }

// A fast particle's is the time in which it passes.
double time_to_change(const PathSample& from, const PathSample& to) {
  const double moved = std::max(std::abs(to.r - from.r) / from.r, std::abs(to.phi - from.phi));
  return std::min(time_for_a_radian(from.r), (to.tau - from.tau) / std::max(moved, 1e-9));
}

std::vector<Spacing> first_spacings(const PathSamples& path) {
  std::vector<Spacing> result;
  PathSample from = path.sample(0);
  for (size_t n = 1; n < path.count; ++n) {
    const PathSample to = path.sample(n);
    const double spacing = first_spacing * time_to_change(from, to);
    if (!(spacing > 0) || 2 * (to.tau - from.tau) < spacing) continue;
    result.push_back({from.tau, spacing});
    from = to;
  }
  if (result.empty()) result.push_back({from.tau, time_for_a_radian(from.r)});
  return result;
}

void grade(std::vector<Spacing>& spacings) {
  const auto limit = [](Spacing& own, const Spacing& other) {
    own.wanted = std::min(own.wanted, other.wanted + grading * std::abs(own.place - other.place));
  };
  for (size_t k = 1; k < spacings.size(); ++k) limit(spacings[k], spacings[k - 1]);
  for (size_t k = spacings.size() - 1; k-- > 0;) limit(spacings[k], spacings[k + 1]);
}

// The shortest interval that the samples round this one can support.
double least_spacing(const PathSamples& path, size_t n) {
  const size_t first = n - std::min<size_t>(n, 2);
  const size_t last = std::min(n + 3, path.count - 1);
  return least_samples * (path.sample(last).tau - path.sample(first).tau) /
         static_cast<double>(last - first);
}

struct Knots {
  std::vector<double> breaks;
  std::vector<bool> crowded;  // for each interval: the samples allow it to be no shorter
};

Knots place_knots(const PathSamples& path, std::vector<Spacing> spacings) {
  grade(spacings);
  const double end = path.sample(path.count - 1).tau;
  Knots knots{{path.sample(0).tau}, {}};
  size_t n = 0;
  for (size_t k = 0; knots.breaks.back() < end;) {
    const double place = knots.breaks.back();
    while (k + 1 < spacings.size() && spacings[k + 1].place <= place) ++k;
    while (n + 1 < path.count && path.sample(n + 1).tau <= place) ++n;
    double wanted = spacings[k].wanted;
    for (size_t j = k + 1; j < spacings.size() && spacings[j].place < place + wanted; ++j)
      wanted = std::min(wanted, spacings[j].wanted + grading * (spacings[j].place - place));
    // At the two ends a B-spline has fewer intervals to find its samples in.
    const bool outermost = n < 2 * Spline::degree || n + 4 * Spline::degree > path.count;
    const double least = least_spacing(path, n) * (outermost ? 3 : 1);
    const double length = std::max(wanted, least);
    knots.breaks.push_back(place + 1.5 * length < end ? place + length : end);
    knots.crowded.push_back(least >= wanted);
  }
  return knots;
}

Spline fit_on(const Knots& knots, const PathSamples& path) {
  return {knots.breaks, path.count, [&](size_t n) {
            const PathSample sample = path.sample(n);
            return Spline::Sample{sample.tau, {sample.r, sample.phi}, sample.r / sample.noise};
          }};
}

struct Misfit {
  double squares = 0, count = 0;
};

std::vector<Misfit> misfits_of(const Spline& spline, const PathSamples& path) {
  std::vector<Misfit> misfits(spline.intervals());
  for (size_t n = 0; n < path.count; ++n) {
    const PathSample sample = path.sample(n);
    const size_t k = spline.interval_of(sample.tau);
    const auto [r, phi] = spline.value(sample.tau);
    const double closeness =
        natural_spacing * time_for_a_radian(sample.r) / (spline.start(k + 1) - spline.start(k));
    const double worthwhile = std::min(
        least_residual * (closeness > 1 ? std::pow(closeness, residual_power) : 1), clear_residual);
    const double noise = std::max(sample.noise / sample.r, worthwhile);
    const double radial = (r - sample.r) / sample.r / noise;
    const double angular = (phi - sample.phi) / noise;
    misfits[k].squares += std::max(radial * radial, angular * angular);
    misfits[k].count += 1;
  }
  return misfits;
}

// Returns whether any interval is to be shorter.
bool tighten(const Knots& knots, const std::vector<Misfit>& misfits,
             std::vector<Spacing>& spacings) {
  constexpr size_t pooled = 2;  // intervals on each side
  bool any = false;
  spacings.clear();
  for (size_t k = 0; k < misfits.size(); ++k) {
    Misfit sum;
    for (size_t j = k - std::min(k, pooled); j < std::min(k + pooled + 1, misfits.size()); ++j)
      sum = {sum.squares + misfits[j].squares, sum.count + misfits[j].count};
    const double count = std::max(sum.count, 1.0);
    const double misfit = std::sqrt(sum.squares / count);
    const bool poor = !(misfit <= allowed_residual + allowed_deviations / std::sqrt(2 * count));
    any = any || (poor && !knots.crowded[k]);
    const double ratio = poor ? std::fmax(std::fmin(std::pow(misfit, -0.05), 0.9), 0.6) : 1;
    spacings.push_back({knots.breaks[k], (knots.breaks[k + 1] - knots.breaks[k]) * ratio});
  }
  return any;
}

Spline refine(const PathSamples& path, std::vector<Spacing> spacings) {
  for (int fits = 1;; ++fits) {
    const Knots knots = place_knots(path, std::move(spacings));
    Spline spline = fit_on(knots, path);
    spacings = {};
    if (fits == most_fits || !tighten(knots, misfits_of(spline, path), spacings)) return spline;
  }
}

}  // namespace

Spline fit_path(const PathSamples& path) { return refine(path, first_spacings(path)); }

Spline fit_path_closer(const PathSamples& path, const Spline& guide) {
  std::vector<Spacing> spacings;
  spacings.reserve(guide.intervals());
  for (size_t k = 0; k < guide.intervals(); ++k)
    spacings.push_back({guide.start(k), (guide.start(k + 1) - guide.start(k)) / closer_ratio});
  return refine(path, std::move(spacings));
}

}  // namespace rwz
