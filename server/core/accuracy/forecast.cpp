// The time that a mode will probably take, from a guess at how far solve.cpp will climb.
//
// Nothing here affects a result. Every number is fitted to the times of random jobs, which
// tests/bench/estimates.py measures.
#include "server/core/accuracy/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/core/accuracy/choice.hpp"
#include "server/core/accuracy/cost.hpp"
#include "server/core/accuracy/criterion.hpp"
#include "server/core/accuracy/rounding.hpp"
#include "server/core/accuracy/table_error.hpp"
#include "server/core/accuracy/tolerance.hpp"
#include "server/core/accuracy/window.hpp"
#include "server/core/measure/signal.hpp"

namespace rwz {
namespace {

// Round-off sends a mode to extended precision ever more often as the digits that it needs, with
// those that it loses, go from the first of these to the second.
constexpr double safe_digits = 11.5;
constexpr double unsafe_digits = 12.3;
constexpr double slice_chance = 0.08;  // a snapshot can go there two digits sooner
// For an unbound orbit's waves it is a matter of luck over a wider range, which ends this many
// digits beyond the first. This chance keeps the estimate near both outcomes.
constexpr double lucky_range = 0.8;
constexpr double lucky_chance = 0.13;
// Many modes need a third trial, or a second pair.
constexpr double usual_climb = 1.4;
constexpr double windowed_climb = 2;
constexpr double transient_wave_climb = 1.5;
constexpr double ringing_slice_climb = 2.3;    // once a plunge has left only the hole's ringing
constexpr double slice_climb = 2;              // in extended precision
constexpr double frequency_seconds = 5e-4;     // for each of a spectrum's, in each trial
constexpr double rounded_bytes_per_digit = 4;  // of a step whose signals are rounded
constexpr double reading_seconds = 5e-6;       // for each reading from zero data

// The digits that a flux needs of its own: fewer, the fainter it is beside its share of the total.
double likely_flux_digits(const ModeOptions& options) {
  const double wanted = -std::log10(options.tolerance);
  if (options.scope == Scope::mode) return wanted;
  const double strength =
      std::log10(likely_part(options.orbit, options.mode) / tolerance_share(options.mode));
  return wanted + std::min(strength, 0.0);
}

// What round-off takes, where the wanted number is small beside the field that it is read from.
double lost_digits(const ModeOptions& options) {
  const Course& course = options.orbit.course();
  const Demands demands = demands_of(options);
  const auto nearest = static_cast<double>(course.innermost);
  if (demands.slice)
    return course.falls_in ? 1 + std::clamp(options.times.front() / 18, 0.0, 2.0)
                           : 0.2 + 1.6 * std::log10(std::max(nearest / 4, 1.0));
  const double own_size = options.scope == Scope::mode && demands.waves ? 1.2 : 0;
  const bool signal = demands.waves && !demands.fluxes;
  if (course.falls_in) return own_size + (signal ? 1.7 : 1);
  // A fast flyby's waves are a ripple on a constant, and smaller than it by the periastron.
  if (course.passes_by()) {
    const double ripple = demands.waves ? 2 * std::pow(course.initial_speed, 4) * nearest : 0;
    const double least = options.mode.l == 0 && demands.waves ? 2
                         : demands.spectrum                   ? 1.3 + 0.2 * std::log10(nearest)
                                                              : 0;
    const double width = signal ? 1.2 * std::log10(nearest / 25) : 0;
    return own_size + std::max(0.5 + std::max(std::log10(1 + ripple), width), least);
  }
  if (course.steady() || !demands.waves) return own_size;
  return own_size + 0.6 - 0.9 * std::log10(1 - course.eccentricity) +
         (signal ? 0.8 * std::log10(std::max(nearest / 10, 1.0)) : 0);
}

// A table's rival is one more fine trial, and its noise keeps it from extended precision.
double windowed_seconds(const ModeOptions& options) {
  ModeOptions eased = options;
  eased.tolerance = worthwhile_tolerance(options);
  const bool table = options.orbit.table() != nullptr;
  const double wanted =
      demands_of(options).fluxes ? likely_flux_digits(eased) + 1 : -std::log10(eased.tolerance);
  const bool extended = options.precision == Precision::extended ||
                        (options.precision == Precision::automatic && wanted > safe_digits);
  const double digits = std::clamp(wanted, 3.0, extended ? extended_ceiling : standard_ceiling);
  return windowed_climb *
         (automatic_trial_seconds(options, digits, extended) +
          (table ? 2 : 1) * automatic_trial_seconds(options, digits + trial_gap, extended));
}

// A few of an inspiral's segments stand for the rest. The last one may hold a plunge.
double over_segments(const ModeOptions& options, double (*cost)(const ModeOptions&)) {
  constexpr size_t most_sampled = 3;
  const std::vector<Interval> windows = segment_windows(options);
  if (windows.empty()) return cost(narrowed(options));
  const auto of_segment = [&](const Interval& window) {
    ModeOptions segment = options;
    segment.window = window;
    return cost(narrowed(segment));
  };
  double total = of_segment(windows.back());
  const size_t others = windows.size() - 1;
  const size_t groups = std::min(others, most_sampled);
  for (size_t k = 0; k < groups; ++k) {
    const size_t first = k * others / groups;
    const size_t last = (k + 1) * others / groups - 1;
    const Interval& middle = windows[(first + last) / 2];
    total +=
        of_segment(middle) * (windows[last].to - windows[first].from) / (middle.to - middle.from);
  }
  return total;
}

double signal_bytes(const ModeOptions& options) {
  const double digits = trial_gap - std::log10(worthwhile_tolerance(options));
  const double sample_bytes = is_rounded(options)
                                  ? rounded_bytes_per_digit * digits
                                  : 8 + 16 * (boundary_channels + particle_channels);
  return sample_bytes * regime_of(options.orbit)
                            .effort(options, automatic_resolution(options, digits))
                            .sourced_steps;
}

double ladder_seconds(const ModeOptions& options) {
  const Course& course = options.orbit.course();
  if (course.windowed()) return over_segments(options, windowed_seconds);
  const double wanted = -std::log10(options.tolerance);
  const Demands demands = demands_of(options);
  const bool fluxes = demands.fluxes;
  const bool by_share = fluxes || (demands.spectrum && options.mode.field == Field::gravity);
  const double needed = by_share ? likely_flux_digits(options) : wanted;
  double digits = criterion_of(options).first_digits(options);
  double first_look = 0;
  if (fluxes) {
    // Even a faint mode needs its noise brought down.
    const double width = std::log10(std::max(static_cast<double>(course.innermost) / 13, 1.0));
    const double for_noise = course.repeats()
                                 ? wanted - 5.5
                                 : std::min(wanted - 1.2 + 2.3 * width, standard_ceiling - 1);
    const double likely = std::max(needed + 1.1, for_noise);
    if (likely > digits)
      first_look = automatic_trial_seconds(options, std::exchange(digits, likely), false);
  }
  const double spectrum =
      demands.spectrum ? 2 * frequency_seconds * static_cast<double>(options.sampling.count) : 0;
  const auto pair = [&](double coarser, bool extended) {
    return automatic_trial_seconds(options, coarser, extended) +
           automatic_trial_seconds(options, coarser + trial_gap, extended) + spectrum;
  };
  const bool unbound_wave = !course.repeats() && demands.waves && !fluxes;
  const double extended_climb = demands.slice  ? slice_climb
                                : unbound_wave ? transient_wave_climb
                                               : 1;
  const bool may_extend = options.precision == Precision::automatic;
  if (options.precision == Precision::extended || (may_extend && digits > standard_ceiling))
    return first_look + extended_climb * usual_climb * pair(digits, true);
  const double strain = needed + lost_digits(options) - safe_digits;
  const double ramp = unsafe_digits - safe_digits;
  const double chance =
      unbound_wave
          ? lucky_chance * std::clamp(1 + strain, 0.0, 1.0) / extended_climb +
                (1 - lucky_chance) * std::clamp((strain - lucky_range) / ramp, 0.0, 1.0)
          : std::max(std::clamp(strain / ramp, 0.0, 1.0),
                     demands.slice ? slice_chance * std::clamp(strain + trial_gap, 0.0, 1.0) : 0);
  const bool ringing = demands.slice && course.falls_in && options.times.front() > 5;
  const double climb = course.steady() ? 1
                       : ringing       ? ringing_slice_climb
                       : unbound_wave  ? transient_wave_climb
                                       : usual_climb;
  return first_look + climb * pair(std::min(digits, standard_ceiling), false) +
         (may_extend && chance > 0 ? chance * extended_climb * pair(standard_ceiling, true) : 0);
}

}  // namespace

// It goes as the square of the speed at periastron, and tends to 1 at the light ring.
double ratio_between_l(const Orbit& orbit) {
  if (orbit.course().falls_in) return 0.4;
  const auto nearest = static_cast<double>(orbit.course().innermost);
  const double e =
      orbit.course().windowed() ? orbit.course().eccentricity : static_cast<double>(orbit.e());
  const double fastest = (1 + std::max(0.4 * e, e - 0.6)) / nearest;
  return std::min(1.7 * fastest * (1 + 0.15 / std::max(nearest - 2.95, 0.05)), 0.9);
}

double likely_part(const Orbit& orbit, const Mode& mode) {
  const Course& course = orbit.course();
  const double loss_per_m = (1.7 + 0.5 * std::log10(static_cast<double>(course.innermost) / 5)) *
                            (1 - 0.4 * course.eccentricity) *
                            (1 - std::pow(course.initial_speed, 2));
  const double digits = (mode.l - mode.m) * loss_per_m -
                        (mode.l - lowest_l(mode.field)) * std::log10(ratio_between_l(orbit));
  return std::pow(10, -std::min(digits, 100.0));
}

double estimated_signal_bytes(const ModeOptions& options) {
  if (!options.orbit.course().windowed() || !demands_of(options).particle) return 0;
  return over_segments(options, signal_bytes);
}

double estimated_seconds(const ModeOptions& options) {
  const bool radiates = !silent(options) && regime_of(options.orbit).radiates(options.mode);
  if (demands_of(options).fluxes && !radiates) return 0;
  if (is_automatic(options))
    return silent(options) ? automatic_trial_seconds(options, 2, false) : ladder_seconds(options);
  return requested_trial_seconds(options) + ladder_seconds(reference_options(options)) +
         reading_seconds * static_cast<double>(options.sampling.count);
}

}  // namespace rwz
