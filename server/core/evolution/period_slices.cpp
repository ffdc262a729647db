#include "server/core/evolution/period_slices.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "server/core/evolution/pace.hpp"
#include "server/core/math/barycentric.hpp"
#include "server/core/measure/demands.hpp"
#include "server/core/measure/signal.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

// Interpolation is ill conditioned unless a step is kept this many times before it doubles.
constexpr int least_run = signal_margin;

// The strides over `length` shortest steps from the slice `periastron`, forward or backward.
std::vector<int> strides_outward(const ModeOptions& options, const Resolution& resolution,
                                 long double periastron, int direction, int length) {
  const Orbit& orbit = options.orbit;
  const auto step = static_cast<double>(resolution.step);
  // An orbit rings the hole only faintly, the more so the higher l, and a flux averages most of an
  // error away.
  const bool fluxes = demands_of(options).fluxes;
  const double faintness = fluxes ? std::min(3.5 + 0.7 * options.mode.l, 8.0) : 2.5;  // in digits
  const double ringing = direction > 0 ? ringdown_time(resolution.digits - faintness) : -1;
  // The steps that interpolation needs in the time of free fall from r, which is about r^1.5/8.
  const double refinement = std::pow(10, resolution.digits / (2 * signal_margin));
  const double per_fall =
      fluxes ? 0.5 + 0.1 * options.mode.l + 0.7 * refinement : 2 + 1.5 * refinement;
  std::vector<int> strides;
  double excited = 0;  // when the particle was last near periastron
  for (int stride = 1, done = 0, run = 0; done < length;) {
    const int count = std::min(std::max(run / 4, 4), (length - done) / stride);
    strides.insert(strides.end(), count, stride);
    done += count * stride;
    run += count;
    const int left = length - done;
    if (left < stride) {
      // What is left joins the runs of the shorter strides.
      for (int bit = 1; bit < stride; bit *= 2) {
        if ((left & bit) != 0) strides.push_back(bit);
      }
      break;
    }
    const OrbitPoint point = orbit.at(periastron + direction * done * resolution.step);
    if (point.radius() < 1.5L * orbit.course().innermost) excited = done * step;
    const double longest =
        std::min(step_following(options, resolution, point),
                 std::pow(static_cast<double>(point.radius()), 1.5) / (8 * per_fall));
    const bool quiet = done * step - excited > ringing;
    if (run >= least_run && left >= least_run * stride && quiet && 2 * stride * step <= longest) {
      stride *= 2;
      run = 0;
    }
  }
  std::sort(strides.begin(), strides.end());
  return strides;
}

}  // namespace

Slices even_slices(const Orbit& orbit, const Resolution& resolution) {
  Slices slices(std::max(std::lround(orbit.course().period / resolution.step), 1L) + 1);
  std::iota(slices.begin(), slices.end(), 0);
  return slices;
}

Slices graded_slices(const ModeOptions& options, const Resolution& resolution) {
  const Orbit& orbit = options.orbit;
  const long double origin = orbit.course().period_start;
  const auto total = static_cast<int>(std::lround(orbit.tau_period() / resolution.step));
  const auto middle = static_cast<int>(
      std::lround((height(2 / orbit.course().innermost) - origin) / resolution.step));
  const long double periastron = origin + middle * resolution.step;
  std::vector<int> strides = strides_outward(options, resolution, periastron, -1, middle);
  std::reverse(strides.begin(), strides.end());
  const std::vector<int> after =
      strides_outward(options, resolution, periastron, 1, total - middle);
  strides.insert(strides.end(), after.begin(), after.end());
  Slices slices{0};
  std::partial_sum(strides.begin(), strides.end(), std::back_inserter(slices));
  return slices;
}

void sample_evenly(const Slices& slices, Signal& signal) {
  const int count = static_cast<int>(slices.size()) - 1;
  const int total = slices.back();
  if (count == total || signal.values.empty()) return;
  const size_t channels = signal.values.size() / count;
  std::vector<std::complex<double>> even(total * channels);
  for (int n = 0; n < count; ++n) {
    std::copy_n(&signal.values[n * channels], channels, &even[slices[n] * channels]);
    if (slices[n + 1] == slices[n] + 1) continue;
    const int first = n + 1 - signal_margin + count;  // a period ahead, so that it is positive
    std::vector<double> places;
    for (int k = first; k < first + 2 * signal_margin; ++k) {
      const int periods = k / count - 1;
      places.push_back(slices[k % count] + periods * total);
    }
    Barycentric<double> polynomial(std::move(places));
    for (int sample = slices[n] + 1; sample < slices[n + 1]; ++sample) {
      int k = first % count;
      for (const double weight : polynomial.weights(sample)) {
        for (size_t c = 0; c < channels; ++c)
          even[sample * channels + c] += signal.values[k * channels + c] * weight;
        if (++k == count) k = 0;
      }
    }
  }
  signal.values = std::move(even);
}

}  // namespace rwz
