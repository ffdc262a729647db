#include "server/core/accuracy/rounding.hpp"

#include <algorithm>
#include <cmath>

#include "server/core/measure/signal.hpp"

namespace rwz {
namespace {

// Interpolation between rounded samples is off by at most this many units, even where the steps
// double in length.
constexpr double units_of_error = 3;
// Rounding takes at most this part of the tolerance, or adds this part to an error that is larger.
constexpr double part_of_allowance = 0.1;
constexpr double part_of_error = 0.5;

void round_signal(const double* allowed, Signal& signal) {
  const std::vector<double> sizes = channel_sizes(signal);
  for (size_t c = 0; c < signal.channels(); ++c) {
    double& error = signal.errors[c];
    const bool wanted = std::isfinite(allowed[c]);
    double room = std::max(part_of_allowance * allowed[c], part_of_error * error);
    if (error <= allowed[c]) room = std::min(room, 0.99 * (allowed[c] - error));
    if (sizes[c] == 0 || !(room > 0)) continue;
    const double unit = wanted ? std::exp2(std::floor(std::log2(room / units_of_error))) : 0;
    for (size_t n = c; n < signal.values.size(); n += signal.channels()) {
      std::complex<double>& value = signal.values[n];
      value = wanted ? unit * std::complex(std::rint(value.real() / unit),
                                           std::rint(value.imag() / unit))
                     : 0;
    }
    error += wanted ? units_of_error * unit : 2 * sizes[c];
  }
}

}  // namespace

bool is_rounded(const ModeOptions& options) {
  return options.streamed && options.orbit.course().segmented;
}

void round_signals(const std::vector<double>& allowed, ModeSolution& solution) {
  round_signal(allowed.data(), solution.boundary);
  round_signal(&allowed[boundary_channels], solution.particle);
}

}  // namespace rwz
