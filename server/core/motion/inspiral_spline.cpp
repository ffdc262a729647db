#include "server/core/motion/inspiral_spline.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "server/core/motion/forced_motion.hpp"

namespace rwz {
namespace {

// The knots are this far apart at most, and at least, in units of the time in which the motion
// changes. The misfit goes as about this power of their distance.
constexpr double widest_knots = 1.5;
constexpr double closest_knots = 0.02;
constexpr double misfit_power = 12;
// A long stretch's knots are first tried on its last part, of so many radial periods.
constexpr double trial_periods = 2;

struct SplineRow {
  double tau, r, phi;
};

FittedPath fit_with(const InspiralPath& path, const Interval& slices, double spacing,
                    const std::function<void()>& pulse) {
  const long double tau_origin = std::round((slices.from + slices.to) / 2);
  const long double phi_origin = path.at(tau_origin).point.phi;
  std::vector<SplineRow> rows;
  const auto add_row = [&](double tau) {
    const auto [point, momentum] = path.at(tau_origin + tau);
    rows.push_back(
        {tau, static_cast<double>(point.radius()), static_cast<double>(point.phi - phi_origin)});
    return MotionState{rows.back().r, 0, static_cast<double>(point.radial_velocity),
                       static_cast<double>(momentum)};
  };
  const auto end = static_cast<double>(slices.to - tau_origin);
  std::vector<double> breaks{static_cast<double>(slices.from - tau_origin)};
  while (breaks.back() < end) {
    if (breaks.size() % 1024 == 0) pulse();
    const double start = breaks.back();
    const MotionState state = add_row(start);
    double length = spacing / state.rate_of_change();
    const bool outermost = breaks.size() < Spline::degree || start + Spline::degree * length > end;
    if (start + 1.5 * length > end) length = end - start;
    // The misfit is largest at the knots and halfway between them. The ends need more rows.
    const int count = outermost ? 8 : 2;
    for (int k = 1; k < count; ++k) add_row(start + length * k / count);
    breaks.push_back(length == end - start ? end : start + length);
  }
  add_row(end);
  Spline spline(breaks, rows.size(), [&](size_t n) {
    return Spline::Sample{rows[n].tau, {rows[n].r, rows[n].phi}, 1};
  });
  double misfit = 0;
  for (const SplineRow& row : rows) {
    const auto [r, phi] = spline.value(row.tau);
    misfit = std::max({misfit, std::abs(r / row.r - 1), std::abs(phi - row.phi)});
  }
  return {{std::move(spline), tau_origin, phi_origin, Extension::bound, slices.to}, misfit};
}

// Closer knots stop helping at round-off.
FittedPath fit_within(const InspiralPath& path, const Interval& slices, double allowed,
                      double& spacing, const std::function<void()>& pulse) {
  const long double first = path.at(slices.from).point.phi;
  const long double last = path.at(slices.to).point.phi;
  const auto round_off =
      static_cast<double>(3e-14 + 4 * std::numeric_limits<double>::epsilon() * (last - first) +
                          16 * std::numeric_limits<long double>::epsilon() * std::abs(last));
  allowed = std::max(allowed, round_off);
  FittedPath best = fit_with(path, slices, spacing, pulse);
  while (!(best.misfit <= allowed) && spacing > closest_knots) {
    const double closer =
        spacing * std::clamp(std::pow(allowed / best.misfit, 1 / misfit_power), 0.6, 0.9);
    FittedPath fit = fit_with(path, slices, closer, pulse);
    if (fit.misfit > 0.7 * best.misfit && best.misfit < 100 * round_off) break;
    best = std::move(fit);
    spacing = closer;
  }
  return best;
}

}  // namespace

FittedPath fit_inspiral(const InspiralPath& path, const Interval& slices, double allowed,
                        const std::function<void()>& pulse) {
  const auto [nearest, farthest] = path.radii_at(slices.to);
  // The whirls near the separatrix make a period up to this much longer than Kepler's.
  constexpr double whirling = 6;
  const double trial = trial_periods * whirling * std::pow((nearest + farthest) / 2, 1.5) * 1.6;
  double spacing = widest_knots;
  if (4 * trial < slices.to - slices.from)
    fit_within(path, {slices.to - trial, slices.to}, allowed / 2, spacing, pulse);
  return fit_within(path, slices, allowed, spacing, pulse);
}

}  // namespace rwz
