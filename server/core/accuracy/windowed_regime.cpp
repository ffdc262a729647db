#include "server/core/accuracy/windowed_regime.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "server/core/accuracy/choice.hpp"
#include "server/core/accuracy/error_estimate.hpp"
#include "server/core/accuracy/window.hpp"
#include "server/core/evolution/pace.hpp"
#include "server/core/evolution/step_control.hpp"
#include "server/core/measure/signal.hpp"

namespace rwz {
namespace {

// Tuned numbers; docs/architecture.md says how to measure one again. Measure them with
// audit_tables.

constexpr double windowed_first_digits = 3;
// The grid toward infinity is laid for a change this much slower than the whole evolution, times a
// power of the accuracy, as it must also carry the slow tails. For l > 0 waves much slower than the
// orbit are too faint to count, and it stops at this part of where that begins.
constexpr double tail_margin = 0.1;
constexpr double tail_power = 0.3;
constexpr double faint_wave_margin = 0.3;

// These parts of the leading-order power are below the true one. After a plunge it is the last part
// of the largest.
constexpr double least_power_part = 0.2;
constexpr double least_late_power = 1e-6;

// Totals are compared over so many equal parts of the window, as the wholes could agree by
// accident; and the sum of the distances counts this many times.
constexpr int window_parts = 16;
constexpr double parts_margin = 2;
constexpr size_t steps_at_once = 2048;

// The cost is estimated from the steps on so many slices. Each is this much shorter than it need
// be, and a forerunner that moves costs as much as so many more.
constexpr int effort_slices = 48;
constexpr double step_waste = 1.35;
constexpr double forerunner_steps = 1500;

// Of the quadrupole, or of the scalar dipole, with no more than a circular orbit's acceleration.
double least_power(Field field, double r, double angular_speed) {
  const double omega = std::min(angular_speed, std::pow(r, -1.5));
  const double square = std::pow(r * omega * omega, 2);
  return least_power_part * (field == Field::gravity ? 6.4 * square * std::pow(r * omega, 2)
                                                     : square * std::pow(1 - 2 / r, 2) / 3);
}

Trial whole_window(const ModeOptions& options, WindowedEvolution& evolution,
                   const Monitor& monitor) {
  const Demands demands = demands_of(options);
  const Interval slices = slices_needed(options);
  Trial total;
  evolution.skip_to(slices.from, monitor);
  double reached = slices.from;
  for (int part = 1; part <= window_parts; ++part) {
    const double end = std::lerp(slices.from, slices.to, static_cast<double>(part) / window_parts);
    Fluxes& fluxes = total.partial_fluxes.emplace_back();
    while (reached < end) {
      const Trial piece = evolution.advance(end, steps_at_once, monitor);
      const Signal& boundary = piece.solution.boundary;
      reached = piece.last;
      total.solution.settings = piece.solution.settings;
      if (demands.fluxes)
        accumulate(fluxes,
                   radiated_totals(options.orbit, options.mode, boundary, {piece.first, reached}));
      if (demands.spectrum)
        add_to_spectrum(options, window_of(options), boundary, {piece.first, reached},
                        total.spectral_amplitudes);
    }
    accumulate(total.solution.fluxes, fluxes);
  }
  for (const auto& [positive, negative] : total.spectral_amplitudes)
    total.solution.spectrum.push_back({std::norm(positive) + std::norm(negative)});
  return total;
}

class WindowedRegime final : public Regime {
 public:
  // Signals go through solve_in_pieces() instead.
  [[nodiscard]] Trial evolve(const ModeOptions& options, const Resolution& resolution,
                             bool extended, const Monitor& monitor,
                             const GridState& /*guess*/) const override {
    const auto evolution = begin_window(options, resolution, extended, monitor);
    return demands_of(options).slice ? evolution->snapshot(options.times.front(), monitor)
                                     : whole_window(options, *evolution, monitor);
  }

  [[nodiscard]] Effort effort(const ModeOptions& options,
                              const Resolution& resolution) const override {
    const Course& course = options.orbit.course();
    const double length = resolution.span.to - resolution.span.from;
    const double steps = length / static_cast<double>(resolution.step) * step_waste +
                         (course.falls_in ? ringdown_time(resolution.digits) /
                                                step_for_ringing(options.mode, resolution)
                                          : 0);
    return {.steps = steps + forerunner_steps,
            .nodes = static_cast<double>(resolution.nodes),
            .sourced_steps = steps};
  }

  void resolve(const ModeOptions& options, Resolution& resolution) const override {
    const Worldline& worldline = options.orbit.worldline();
    const int l = options.mode.l;
    const double accuracy = resolution.accuracy();
    Interval& span = resolution.span = slices_needed(options);
    const double first = span.from;
    span.from = std::floor(worldline.start_before(span.from, l, accuracy) -
                           ringdown_time(resolution.digits));
    resolution.lead = first - span.from;
    resolution.order = damping_order(options, resolution.digits);

    Interval radii = worldline.radii(span);
    const Interval later =
        worldline.radii({span.to, span.to + 2 * signal_margin * later_step(options, span.to)});
    radii = {std::max(std::min(radii.from, later.from), 2.0), std::max(radii.to, later.to)};
    const double slowest = tail_margin * std::pow(accuracy, tail_power) / (span.to - span.from);
    const double faintest =
        l == 0 ? 0 : faint_wave_margin * std::pow(accuracy, 1.0 / l) * 4 / radii.to;
    lay_elements(
        options,
        {.farthest = 2 / radii.to,
         .lowest_rate = std::min(std::max(slowest, faintest), std::pow(radii.to, -1.5)),
         .waves = demands_of(options).waves,
         .particle_width =
             [&](double sigma) { return moving_particle_width(options, resolution, sigma); },
         .nearest = 2 / radii.from},
        resolution);
    resolution.step = step(options, resolution);
  }

  // The mean over the span.
  [[nodiscard]] long double step(const ModeOptions& options,
                                 const Resolution& resolution) const override {
    const auto [from, to] = resolution.span;
    double rate = 1 / (to - from);
    for (int k = 0; k < effort_slices; ++k) {
      // The offsets keep the slices from falling in step with the orbit.
      const double tau =
          std::lerp(from, to, (k + std::fmod(k * std::numbers::phi, 1)) / effort_slices);
      const double detail = options.orbit.worldline().detail({tau, tau + 16});
      rate += 1 /
              std::min(step_needed(options, resolution, tau), step_for_detail(resolution, detail)) /
              effort_slices;
    }
    return 1 / rate;
  }

  [[nodiscard]] double first_flux_digits() const override { return windowed_first_digits; }

  [[nodiscard]] Fluxes flux_scale(const Orbit& orbit, Field field) const override {
    return total_scale({.orbit = orbit, .mode = {field}});
  }

  [[nodiscard]] Fluxes total_scale(const ModeOptions& options) const override {
    const Orbit& orbit = options.orbit;
    const Interval window = window_of(options);
    const double length = (window.to - window.from) / effort_slices;
    const double floor = least_late_power * power_scale(orbit, options.mode.field);
    double energy = 0;
    for (int k = 0; k < effort_slices; ++k) {
      const OrbitPoint point =
          orbit.at((window.from + (k + std::fmod(0.5 + k * std::numbers::phi, 1)) * length) / 4);
      const auto r = static_cast<double>(point.radius());
      const double power =
          r < 3 ? 0
                : least_power(
                      options.mode.field, r,
                      static_cast<double>(angular_speed(point, orbit.worldline().momenta(point))));
      // One slice must not stand for longer than its own radius lasts.
      const double lasting = orbit.course().eccentricity < 0.5 ? length : std::min(length, 30 * r);
      energy += std::max(power * lasting, floor * std::min(length, 1 / typical_frequency(orbit)));
    }
    return {{energy}, {}, {energy * static_cast<double>(orbit.course().innermost)}, {}};
  }

  [[nodiscard]] double power_scale(const Orbit& orbit, Field field) const override {
    if (orbit.course().innermost <= 2 && orbit.course().falls_in)
      return transient_regime().power_scale(orbit, field);
    return least_power(field, static_cast<double>(orbit.course().innermost),
                       typical_frequency(orbit));
  }

  [[nodiscard]] Fluxes wave_distance(const ModeOptions& /*options*/, const Trial& coarse,
                                     const Trial& fine) const override {
    Fluxes errors;
    for (size_t part = 0; part < fine.partial_fluxes.size(); ++part) {
      for (const auto member : flux_members) {
        (errors.*member).error +=
            parts_margin * std::abs((fine.partial_fluxes[part].*member).value -
                                    (coarse.partial_fluxes[part].*member).value);
      }
    }
    return errors;
  }

  [[nodiscard]] std::vector<double> wave_noise(const Orbit& orbit, const Trial& trial,
                                               double round_off) const override {
    return transient_regime().wave_noise(orbit, trial, round_off);
  }

  void add_flux_floor(const ModeOptions& options, const ErrorFloor& floor,
                      Trial& trial) const override {
    transient_regime().add_flux_floor(options, floor, trial);
  }

 private:
  // No step on this slice is longer, unless the particle hardly moves.
  static double later_step(const ModeOptions& options, double tau) {
    Resolution coarsest;
    coarsest.degree = 6;
    coarsest.order = 15;
    coarsest.digits = 2;
    return std::min(step_needed(options, coarsest, tau), 1e9);
  }
};

}  // namespace

std::unique_ptr<WindowedEvolution> begin_window(const ModeOptions& options,
                                                const Resolution& resolution, bool extended,
                                                const Monitor& monitor) {
  WindowedStart start{options.orbit.worldline().forerunner(resolution.span.from), {}};
  const ModeOptions earlier{.orbit = Orbit(start.forerunner.worldline),
                            .mode = options.mode,
                            .goal = Goal::snapshot,
                            .times = {static_cast<double>(start.forerunner.point.tau)}};
  if (!earlier.orbit.course().steady()) {
    const Monitor before_the_start = [&](const Progress&) { return !monitor || monitor({}); };
    Resolution own = automatic_resolution(earlier, resolution.digits);
    own.passing_state = true;
    start.state =
        regime_of(earlier.orbit).evolve(earlier, own, extended, before_the_start, {}).on_slice;
  }
  return start_windowed(options, resolution, extended, start);
}

const Regime& windowed_regime() {
  static const WindowedRegime regime;
  return regime;
}

}  // namespace rwz
