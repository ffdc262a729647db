#include "server/core/cost.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "server/core/evolution.hpp"
#include "server/core/resolution.hpp"

namespace rwz {
namespace {

constexpr double extended_slowdown = 20;
constexpr double longest_refinement = 3600;  // seconds, for one more resolution of one mode

struct Cost {
  double steps = 0;
  double bytes = 0;
  double seconds = 0;
};

Cost cost_of(const ModeOptions& options, const Resolution& resolution, bool extended) {
  const Orbit& orbit = options.orbit;
  const int stages = (resolution.order + 1) / 2;
  const double width = resolution.grid == GridKind::elements    ? resolution.degree + 1
                       : resolution.grid == GridKind::chebyshev ? resolution.nodes
                                                                : 10;
  const auto step = static_cast<double>(resolution.step);
  const bool eccentric = orbit.kind() == OrbitKind::eccentric;
  const double samples = eccentric ? static_cast<double>(orbit.tau_period()) / step : 1;
  // Graded steps are fewer, by about this much.
  const double period = samples * (eccentric && is_automatic(options)
                                       ? std::min(2.2 * static_cast<double>(1 - orbit.e()), 1.0)
                                       : 1);
  double nodes = resolution.nodes;
  Cost cost;
  if (options.initial_data == InitialData::zero) {
    const auto span = zero_data_span(options);
    cost.steps = std::max(static_cast<double>(span[1] - span[0]) / step, period);
  } else if (orbit.bound()) {
    cost.steps = (is_automatic(options) ? 2 : 4) * period;
  } else {
    // The particle takes a few steps over each element, in and out. Most narrow ones are merged.
    cost.steps = 8.0 * resolution.nodes / resolution.degree;
    nodes *= std::min(2 * doppler_factor(orbit, 1e-6), 1.0);
  }
  // A step's forces and probe, and its samples from several sweeps.
  cost.bytes = period * ((stages + 2) * width * (extended ? 32 : 16) + 2000) + samples * 600;
  const double per_entry = resolution.grid == GridKind::elements ? 6e-10 : 2e-9;
  cost.seconds = (cost.steps * stages * nodes * width * per_entry + period * 1e-5) *
                 (extended ? extended_slowdown : 1);
  return cost;
}

Cost cost_of(const ModeOptions& options) {
  const double digits = requested_digits(options);
  const bool extended = options.precision == Precision::extended ||
                        (options.precision == Precision::automatic && options.tolerance < 1e-12);
  return cost_of(options,
                 is_automatic(options)
                     ? automatic_resolution(options, 2 - std::log10(options.tolerance))
                     : requested_resolution(options, digits),
                 extended);
}

}  // namespace

double first_digits(const ModeOptions& options) {
  if (options.goal != Goal::fluxes) return std::max(0.3 - std::log10(options.tolerance), 3.0);
  return options.orbit.kind() == OrbitKind::circular ? 5 : 3;
}

ModeOptions reference_options(const ModeOptions& options) {
  return {.orbit = options.orbit,
          .mode = options.mode,
          .goal = options.goal,
          .tolerance = std::clamp(options.tolerance / 3, limits::min_tolerance, 1e-10),
          .scope = options.scope,
          .times = options.goal == Goal::snapshot ? options.times : std::vector<double>()};
}

double requested_digits(const ModeOptions& options) {
  return 1.5 - std::log10(std::min(options.tolerance, 1e-10));
}

bool affordable(const ModeOptions& options, double digits, bool extended) {
  const Cost cost = cost_of(options, automatic_resolution(options, digits), extended);
  return cost.bytes <= limits::max_step_memory && cost.seconds <= longest_refinement;
}

void require_affordable(const ModeOptions& options) {
  if (is_automatic(options) && options.orbit.kind() != OrbitKind::eccentric) return;
  const Cost cost = cost_of(options);
  if (!(cost.steps <= limits::max_steps)) {
    refuse("steps", std::ceil(cost.steps),
           fmt::format("the limit for one mode is {}; take a longer step or a shorter time",
                       limits::max_steps));
  }
  if (!(cost.bytes <= limits::max_step_memory)) {
    refuse(
        "memory", std::ceil(cost.bytes),
        fmt::format("the limit for the steps of one radial period is {} bytes; take a longer step, "
                    "a lower l or a looser tolerance",
                    limits::max_step_memory));
  }
}

double estimated_seconds(const ModeOptions& options) {
  if (!is_automatic(options))
    return cost_of(options).seconds + estimated_seconds(reference_options(options));
  return 1.6 * cost_of(options).seconds;
}

}  // namespace rwz
