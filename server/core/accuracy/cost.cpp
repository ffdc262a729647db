#include "server/core/accuracy/cost.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "server/core/accuracy/choice.hpp"
#include "server/core/accuracy/regime.hpp"

namespace rwz {
namespace {

// CPU seconds on one core of about 2020, fitted to tests/bench/estimates.py: for each entry that a
// stage of a step works on, in an element or in a collocation grid; for a step's source, and each
// entry of one of its stages; for factoring one; for each sample of a period; and for any trial.
constexpr double element_entry_seconds = 1.4e-10;
constexpr double collocation_entry_seconds = 1.8e-9;
constexpr double source_seconds = 4e-6;
constexpr double source_entry_seconds = 3e-10;
constexpr double factoring_seconds = 1.1e-10;
constexpr double sample_seconds = 2e-6;
constexpr double trial_seconds = 3e-5;
constexpr double slice_seconds = 3e-4;    // for reading a snapshot
constexpr double forcing_slowdown = 1.3;  // of a step from zero data, on elements
constexpr double extended_slowdown = 6.5;
constexpr double longest_refinement = 3600;  // seconds, for one more resolution of one mode

// Junk from zero data is left to decay for this long in τ, or for so many cycles if that is more.
constexpr double least_decay_time = 2000;
constexpr double decay_cycles = 20;

struct Cost {
  double steps = 0;
  double bytes = 0;
  double seconds = 0;
};

Cost cost_of(const ModeOptions& options, const Resolution& resolution, bool extended) {
  const int stages = (resolution.order + 1) / 2;
  const double width = resolution.grid == GridKind::elements    ? resolution.degree + 1
                       : resolution.grid == GridKind::chebyshev ? resolution.nodes
                                                                : 10;
  const auto [steps, nodes, period, samples, setups, sourced] =
      regime_of(options.orbit).effort(options, resolution);
  Cost cost{.steps = steps};
  if (options.initial_data == InitialData::zero) {
    const auto span = zero_data_span(options);
    cost.steps = std::max(
        static_cast<double>(span[1] - span[0]) / static_cast<double>(resolution.step), period);
  }
  // A step's forces and probe, and its samples from several sweeps.
  cost.bytes = period * ((stages + 2) * width * (extended ? 32 : 16) + 2000) + samples * 600;
  const bool elements = resolution.grid == GridKind::elements;
  const double slowdown = options.initial_data == InitialData::zero ? forcing_slowdown : 1;
  const double stepping = cost.steps * nodes * width *
                          (elements ? slowdown * element_entry_seconds : collocation_entry_seconds);
  const double sources =
      (period + sourced) * (source_seconds + stages * width * width * source_entry_seconds);
  const double factoring = setups * nodes * width * width * factoring_seconds;
  cost.seconds = (stages * (stepping + factoring) + sources + trial_seconds) *
                     (extended ? extended_slowdown : 1) +
                 samples * sample_seconds + (demands_of(options).slice ? slice_seconds : 0);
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

bool silent(const ModeOptions& options) {
  return vanishes(options.mode) ||
         (options.orbit.angular_momentum() == 0 && !options.orbit.course().windowed() &&
          equation_of(options.mode) == Equation::axial);
}

ModeOptions reference_options(const ModeOptions& options) {
  return {.orbit = options.orbit,
          .mode = options.mode,
          .goal = options.goal,
          .tolerance = std::clamp(options.tolerance / 3, limits::min_tolerance, 1e-10),
          .scope = options.scope,
          .times = demands_of(options).slice ? options.times : std::vector<double>()};
}

double requested_digits(const ModeOptions& options) {
  return 1.5 - std::log10(std::min(options.tolerance, 1e-10));
}

bool affordable(const ModeOptions& options, double digits, bool extended) {
  const Cost cost = cost_of(options, automatic_resolution(options, digits), extended);
  return cost.bytes <= limits::max_step_memory && cost.seconds <= longest_refinement;
}

void require_affordable(const ModeOptions& options) {
  // An automatic run can pass the limits only through the period that it stores.
  if (is_automatic(options) && options.orbit.course().period == 0) return;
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

double default_tau_max(const Orbit& orbit) {
  const Course& course = orbit.course();
  const long double cycle = course.repeats() ? std::numbers::pi / (2 * course.cycle_frequency) : 0;
  return std::max(least_decay_time, std::ceil(decay_cycles * static_cast<double>(cycle)));
}

double automatic_trial_seconds(const ModeOptions& options, double digits, bool extended) {
  return cost_of(options, automatic_resolution(options, digits), extended).seconds;
}

double requested_trial_seconds(const ModeOptions& options) { return cost_of(options).seconds; }

}  // namespace rwz
