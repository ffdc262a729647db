// A motion that happens once: the particle comes from infinity, and goes back or falls in.
#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "rwz/limits.hpp"
#include "server/core/accuracy/choice.hpp"
#include "server/core/accuracy/error_estimate.hpp"
#include "server/core/accuracy/tolerance.hpp"
#include "server/core/evolution/pace.hpp"
#include "server/core/measure/radiated.hpp"
#include "server/core/measure/signal.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {
namespace {

// Tuned numbers; docs/architecture.md says how to measure one again.

// The digits of a first look, which are all that a mode far below the total gets. Measure on the
// weak modes of a scattering orbit, and on its time.
constexpr double transient_first_digits = 3;
// Its noise may be this many times what it seems; but this part of its flux is taken for waves in
// any case. Measure both as above.
constexpr double noise_doubt = 2;
constexpr double least_wave_part = 0.01;

// Results count out to this many times the periastron over the accuracy, as the waveform settles as
// 1/r. A plunge counts as having this periastron. Measure on the angular momentum at E = 1.5.
constexpr double reach_margin = 3;
constexpr double plunge_periastron = 10;
// Beyond this the slices are no longer exact doubles. Measure at --tol 1e-14.
constexpr double longest_reach = 1e17;

// The width in ln r of the turning on: a narrower one makes more junk, and a wider one starts
// farther out. The junk is this many times farther away than it need be. Measure on an early
// waveform.
constexpr double turn_on_width = 0.7;
constexpr double junk_margin = 3;

// The shortest step is sought at this many radii, with so many to each doubling. They must cover
// where the particle is fastest. Measure on scattering at E = 2.
constexpr int searched_radii = 12;
constexpr double radii_per_doubling = 4;

// Lower bounds on the energy radiated: by a plunge, and by scattering once it is divided by a power
// of the periastron. The test TheFluxScaleIsBelowTheTrueFlux measures them.
constexpr double least_plunge_gravity = 0.008;
constexpr double least_plunge_scalar = 0.005;
constexpr double least_scattering_gravity = 5;
constexpr double least_scattering_scalar = 0.05;

// A flux is in doubt by this many times what the difference of two waves would radiate. With more
// than 1, a flux that is all noise is always lost in its error. Measure on high l of a wide
// scattering.
constexpr double difference_margin = 4;

// These serve the estimate of the cost alone, and are fitted to the times of random trials. The
// steps are so many for each of the finest elements, and for the square of the digits. A step costs
// as much as one on so many elements, with more for each l and for the squeezing of a fast
// particle's field.
struct TransientEffort {
  double steps_per_element, steps_per_square;
  double elements, per_l, per_squeezing;
};
constexpr TransientEffort scattering_effort{2.5, 8, 230, 6, 5};
constexpr TransientEffort plunge_effort{4.2, 22, 130, 11, 24};
constexpr TransientEffort whole_slice_effort{0, 0, 65, 22, 35};

double reach_of(const ModeOptions& options, const Resolution& resolution) {
  const Course& course = options.orbit.course();
  const bool fluxes = demands_of(options).fluxes;
  const double nearest =
      course.falls_in ? plunge_periastron : static_cast<double>(course.innermost);
  // The angular momentum still to come is the waveform's distance from its limit times the
  // waveform, which is v² + 1/r: so a parabola needs far less.
  const double accuracy = resolution.accuracy();
  const double speed = course.initial_speed;
  const double memory = fluxes ? std::clamp(speed * speed * nearest, std::sqrt(accuracy), 1.0) : 1;
  const double reach = std::min(reach_margin * nearest * memory / accuracy, longest_reach);
  return fluxes ? reach : std::max(reach, 4 * limits::max_time);
}

// Early enough for the junk to have left before the particle is within reach.
TurnOn turn_on_for(const Course& course, const Resolution& resolution) {
  const double half_span =
      std::exp(turn_on_width * std::sqrt((resolution.digits + 1) * std::numbers::ln10));
  // Junk sent inward from radius r is back at infinity when the particle is at r (1−v)/(1+v).
  const double speed = course.initial_speed;
  const double centre = resolution.reach * half_span * junk_margin * (1 + speed) / (1 - speed);
  return {centre * half_span, centre, turn_on_width};
}

class TransientRegime final : public Regime {
 public:
  [[nodiscard]] Trial evolve(const ModeOptions& options, const Resolution& resolution,
                             bool extended, const Monitor& monitor,
                             const GridState& /*guess*/) const override {
    return (extended ? evolve_transient<Extended> : evolve_transient<double>)(options, resolution,
                                                                              monitor);
  }

  [[nodiscard]] Effort effort(const ModeOptions& options,
                              const Resolution& resolution) const override {
    const TransientEffort& own =
        options.orbit.course().falls_in ? plunge_effort : scattering_effort;
    const TransientEffort& grid = demands_of(options).slice ? whole_slice_effort : own;
    const double elements = grid.elements + grid.per_l * options.mode.l +
                            grid.per_squeezing / options.orbit.worldline().doppler_factor(1e-6);
    return {.steps = own.steps_per_element * static_cast<double>(resolution.edges.size()) +
                     own.steps_per_square * resolution.digits * resolution.digits,
            .nodes = elements * (resolution.degree + 1)};
  }

  void resolve(const ModeOptions& options, Resolution& resolution) const override {
    resolution.order = damping_order(options, resolution.digits);
    resolution.reach = reach_of(options, resolution);
    const TurnOn turn_on = turn_on_for(options.orbit.course(), resolution);
    resolution.turn_on = turn_on;
    lay_elements(
        options,
        {.farthest = 2 / turn_on.start,
         .lowest_rate = std::pow(2 / turn_on.start, 1.5),
         .waves = demands_of(options).waves,
         .particle_width =
             [&](double sigma) { return moving_particle_width(options, resolution, sigma); }},
        resolution);
    resolution.step = step(options, resolution);
  }

  // The shortest, rounded down to four bits so that sums of its doublings are exact.
  [[nodiscard]] long double step(const ModeOptions& options,
                                 const Resolution& resolution) const override {
    const Orbit& orbit = options.orbit;
    double step = std::numeric_limits<double>::infinity();
    for (int k = 0; k < searched_radii; ++k) {
      const long double radius = orbit.course().innermost * std::exp2(k / radii_per_doubling);
      step =
          std::min(step, step_following(options, resolution, orbit.at(orbit.tau_inbound(radius))));
    }
    if (orbit.course().falls_in) step = std::min(step, step_for_ringing(options.mode, resolution));
    return leading_bits(step, 4);
  }

  [[nodiscard]] double first_flux_digits() const override { return transient_first_digits; }

  [[nodiscard]] FluxParts flux_parts(const ModeOptions& options,
                                     const Trial& trial) const override {
    FluxParts parts{trial.solution.fluxes,
                    radiated_noise(options.orbit, options.mode, trial.solution.boundary)};
    for (const auto member : flux_members) {
      double& waves = (parts.waves.*member).value;
      waves = std::max(std::abs(waves) - noise_doubt * (parts.noise.*member).value,
                       std::abs(waves) * least_wave_part);
    }
    return parts;
  }

  [[nodiscard]] Fluxes flux_scale(const Orbit& orbit, Field field) const override {
    const bool gravity = field == Field::gravity;
    if (orbit.course().falls_in) {
      const double energy = gravity ? least_plunge_gravity : least_plunge_scalar;
      return {{energy}, {}, {energy}, {}};
    }
    const auto nearest = static_cast<double>(orbit.course().innermost);
    const double energy = gravity ? least_scattering_gravity * std::pow(nearest, -3.5)
                                  : least_scattering_scalar * std::pow(nearest, -3);
    return {{energy}, {}, {energy * nearest}, {}};
  }

  [[nodiscard]] double power_scale(const Orbit& orbit, Field field) const override {
    return flux_scale(orbit, field).energy_inf.value * typical_frequency(orbit);
  }

  [[nodiscard]] Fluxes wave_distance(const ModeOptions& options, const Trial& coarse,
                                     const Trial& fine) const override {
    Fluxes errors;
    accumulate(errors,
               radiated_difference(options.orbit, options.mode, coarse.solution.boundary,
                                   fine.solution.boundary),
               difference_margin);
    return errors;
  }

  [[nodiscard]] std::vector<double> wave_noise(const Orbit& orbit, const Trial& trial,
                                               double round_off) const override {
    return moving_wave_noise(trial, round_off, typical_frequency(orbit));
  }

  void add_flux_floor(const ModeOptions& options, const ErrorFloor& floor,
                      Trial& trial) const override {
    add_flux_noise({}, floor.relative, trial.solution.fluxes);
    add_safety_margin(options, trial.solution.fluxes);
  }
};

}  // namespace

const Regime& transient_regime() {
  static const TransientRegime regime;
  return regime;
}

}  // namespace rwz
