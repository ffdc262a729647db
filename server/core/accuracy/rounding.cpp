#include "server/core/accuracy/rounding.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "server/core/math/fornberg.hpp"
#include "server/core/measure/signal.hpp"

namespace rwz {
namespace {

// Lebesgue's constant for the interpolation of even samples; and a margin for taking it only in the
// middle of each interval.
constexpr double even_gain = 1.75;
constexpr double gain_margin = 1.15;
// Rounding takes at most this part of the tolerance, or adds this part to an error that is larger.
constexpr double part_of_allowance = 0.1;
constexpr double part_of_error = 0.5;

// How many units interpolation can make of the rounding, between these slices. It is far more where
// the steps change, or the samples end.
double units_of_error(const std::vector<double>& tau, const Interval& slices) {
  const ptrdiff_t width = std::min<ptrdiff_t>(2 * signal_margin, std::ssize(tau));
  double gain = even_gain;
  for (ptrdiff_t next = 1; next < std::ssize(tau); ++next) {
    if (tau[next] < slices.from || tau[next - 1] > slices.to) continue;
    const ptrdiff_t first = std::clamp<ptrdiff_t>(next - signal_margin, 0, std::ssize(tau) - width);
    const std::span<const double> points(&tau[first], width);
    const double step = tau[next] - tau[next - 1];
    const bool even = first == next - signal_margin &&
                      std::ranges::adjacent_find(points, [&](double a, double b) {
                        return b - a != step;
                      }) == points.end();
    if (even) continue;
    double sum = 0;
    for (const auto& weight : fornberg_weights<1, double>(points, tau[next] - step / 2))
      sum += std::abs(weight[0]);
    gain = std::max(gain, sum);
  }
  return gain_margin * gain / std::numbers::sqrt2;
}

void round_signal(const double* allowed, const Interval& slices, Signal& signal) {
  const double units = units_of_error(signal.tau, slices);
  const std::vector<double> sizes = channel_sizes(signal);
  for (size_t c = 0; c < signal.channels(); ++c) {
    double& error = signal.errors[c];
    const bool wanted = std::isfinite(allowed[c]);
    double room = std::max(part_of_allowance * allowed[c], part_of_error * error);
    if (error <= allowed[c]) room = std::min(room, 0.99 * (allowed[c] - error));
    if (sizes[c] == 0 || !(room > 0)) continue;
    const double unit = wanted ? std::exp2(std::floor(std::log2(room / units))) : 0;
    for (size_t n = c; n < signal.values.size(); n += signal.channels()) {
      std::complex<double>& value = signal.values[n];
      value = wanted ? unit * std::complex(std::rint(value.real() / unit),
                                           std::rint(value.imag() / unit))
                     : 0;
    }
    error += wanted ? units * unit : 2 * sizes[c];
  }
}

}  // namespace

bool is_rounded(const ModeOptions& options) {
  return options.streamed && options.orbit.course().segmented;
}

void round_signals(const Orbit& orbit, const std::vector<double>& allowed, ModeSolution& solution) {
  Interval slices = solution.slices;
  round_signal(allowed.data(), slices, solution.boundary);
  if (orbit.course().falls_in)
    slices.to = std::min(slices.to, static_cast<double>(orbit.tau_inbound(min_plunge_radius)));
  round_signal(&allowed[boundary_channels], slices, solution.particle);
}

}  // namespace rwz
