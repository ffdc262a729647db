// A motion that repeats: each mode is a sum over the frequencies mΩ_φ + nΩ_r.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "server/core/accuracy/choice.hpp"
#include "server/core/accuracy/error_estimate.hpp"
#include "server/core/accuracy/tolerance.hpp"
#include "server/core/evolution/pace.hpp"
#include "server/core/math/fourier.hpp"
#include "server/core/measure/signal.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

// Tuned numbers; docs/architecture.md says how to measure one again.

// The digits of a first look, which are all that a mode far below the total gets. Measure on the
// weak modes of `rwz flux --p 10 --e 0.5`, and on its time.
constexpr double periodic_first_digits = 2.3;
// The waves of a first look lie within m + ∛e·(a + b·l) times the angular velocity at periastron;
// the rest is noise. That is about this part of the near field, for e = 1 and a frequency that
// passes the potential. Measure the time of the eccentric benchmarks.
constexpr double passing_noise = 2e-5;
constexpr double wave_band = 1.4;
constexpr double wave_band_per_l = 0.15;
// The search for the shortest step comes closer to periastron by this ratio each time. Measure at
// e = 0.95, where the fastest fall is a small part of the period.
constexpr long double search_ratio = 1.5;
// The samples of a period cover harmonics this many e-folds below the accuracy, and so many more
// for each digit, which keeps the mean flux free of aliasing. Measure on m = 0 at e below 0.1.
constexpr double spare_e_folds = 7;
constexpr double filtered_e_folds = 3;  // where the filter keeps those beyond from folding back
constexpr double spare_harmonics_per_digit = 0.5;
// The finer of two trials has at least this many times the samples. Measure on m = 0 and high l at
// the horizon, with --tol-scope mode.
constexpr double least_sampling_gain = 1.05;
// The errors of two trials seldom agree in many harmonics, but can in one. A distance that comes
// from one alone has this many times itself added. Measure at e below 0.01, with --tol-scope mode.
constexpr double lone_harmonic_margin = 3;
// A faint wave that is held to its own size is pushed to where the finer trial is hardly better
// than the coarser. Measure on the audit's wide orbits.
constexpr double own_size_margin = 2;
// For m = 0 the waves ride on a static field that can be far larger. Both trials can leave the same
// error in them, of up to this part of that field's designed accuracy. Measure on l = 0 at e =
// 1e-3.
constexpr double static_share = 0.1;
// The near field leaves its round-off in the waves, which are fainter by v². That counts from this
// periastron on. Measure at p = 1000 and --tol 1e-12.
constexpr double faint_wave_radius = 20;
// This part of the near field's round-off reaches infinity in any mode. Measure on the waveforms of
// weak modes at --tol 1e-12.
constexpr double leaking_part = 0.1;
// What a short grid misses of a nearly static harmonic may be this many times its rough formula.
// And what the iteration leaves of one at infinity may be so many times its last correction.
// Measure both on the audit's resonant waveforms.
constexpr double slow_harmonic_margin = 1000;
constexpr double slow_residual_margin = 10;
// Graded steps are fewer than even ones by about this times 1 − e. It serves the estimate of the
// cost alone: compare `steps` in a mode's settings.
constexpr double grading_gain = 2.2;
constexpr double graded_setups = 12;  // for the same estimate

double faintness(const Orbit& orbit) {
  return std::max(static_cast<double>(orbit.course().innermost) / faint_wave_radius, 1.0);
}

// The lowest frequency in τ that the grid must follow to infinity.
double lowest_rate(const ModeOptions& options, double accuracy) {
  const Course& course = options.orbit.course();
  const long double turning = options.mode.m * std::abs(course.azimuthal_frequency);
  const auto usual = static_cast<double>(std::max(course.radial_frequency, turning / 2));
  const Demands demands = demands_of(options);
  if (demands.fluxes || !demands.waves || options.mode.m == 0) return 4 * usual;
  // A harmonic that is nearly static carries no flux, but reaches infinity with the amplitude
  // (ωr)ˡ. A grid that stops short of its waves gets that wrong by a part ω. One that reaches them
  // has slow modes that gather round-off, so it is used only where the accuracy needs it.
  const auto slowest =
      static_cast<double>(std::abs(std::remainder(turning, course.radial_frequency)));
  const auto n = static_cast<double>(std::round(turning / course.radial_frequency));
  const double missed = std::pow(std::min(2 * course.eccentricity, 1.0), n) * slowest *
                        std::pow(slowest * static_cast<double>(course.outermost), options.mode.l);
  return 4 * (missed * slow_harmonic_margin > accuracy ? std::min(usual, slowest) : usual);
}

class PeriodicRegime final : public Regime {
 public:
  [[nodiscard]] Trial evolve(const ModeOptions& options, const Resolution& resolution,
                             bool extended, const Monitor& monitor,
                             const GridState& guess) const override {
    return (extended ? evolve_periodic<Extended> : evolve_periodic<double>)(options, resolution,
                                                                            monitor, guess);
  }

  [[nodiscard]] Effort effort(const ModeOptions& options,
                              const Resolution& resolution) const override {
    const Course& course = options.orbit.course();
    const bool graded = is_automatic(options);
    const double samples =
        static_cast<double>(course.period) / static_cast<double>(resolution.step);
    const double steps =
        samples * (graded ? std::min(grading_gain * (1 - course.eccentricity), 1.0) : 1);
    // An automatic trial starts from the one before, and so takes half the sweeps.
    return {(graded ? 2 : 4) * steps, static_cast<double>(resolution.nodes), steps, samples,
            graded ? graded_setups : 1};
  }

  void resolve(const ModeOptions& options, Resolution& resolution) const override {
    const Course& course = options.orbit.course();
    resolution.order = damping_order(options, resolution.digits);
    lay_elements(
        options,
        {.farthest = static_cast<double>(2 / course.outermost),
         .lowest_rate = lowest_rate(options, resolution.accuracy()),
         .waves = demands_of(options).waves,
         .particle_width =
             [&](double sigma) { return moving_particle_width(options, resolution, sigma); }},
        resolution);
    resolution.step = step(options, resolution);
    if (demands_of(options).fluxes)
      resolution.step = course.period / fast_length(std::lround(course.period / resolution.step));
  }

  // A higher order allows longer steps, but the harmonics that fold back depend on the step alone.
  // A signal's steps shorten with the digits in any case.
  void outdo_step(const ModeOptions& options, double coarser_step,
                  Resolution& resolution) const override {
    if (!demands_of(options).fluxes) return;
    const long double period = options.orbit.course().period;
    const long samples = fast_length(std::lround(period / coarser_step * least_sampling_gain) + 1);
    resolution.step = std::min(resolution.step, period / samples);
  }

  // It divides the period, and follows the particle all the way round.
  [[nodiscard]] long double step(const ModeOptions& options,
                                 const Resolution& resolution) const override {
    const Orbit& orbit = options.orbit;
    const long double period = orbit.course().period;
    const long double periastron = height(2 / orbit.course().innermost);
    double step = step_following(options, resolution, orbit.at(periastron));
    for (long double offset = period / 2; offset > step / 2; offset /= search_ratio) {
      for (const long double tau : {periastron - offset, periastron + offset}) {
        step = std::min(step, step_following(options, resolution, orbit.at(tau)));
      }
    }
    // On a Kepler orbit the n-th radial harmonic falls as exp(−n·decay). The mean flux needs them
    // all below the sampling rate, and interpolation below half of it.
    const double e = orbit.course().eccentricity;
    const double decay = std::log1p(std::sqrt(1 - e * e)) - std::log(e) - std::sqrt(1 - e * e);
    const bool filtered = demands_of(options).fluxes && is_automatic(options);
    const double spare = filtered ? filtered_e_folds : spare_e_folds;
    const double harmonics = (resolution.digits * std::numbers::ln10 + spare) / decay +
                             resolution.digits * spare_harmonics_per_digit;
    return period / std::ceil(std::max<long double>(
                        period / step, harmonics * (demands_of(options).fluxes ? 1 : 2)));
  }

  [[nodiscard]] long double fitted_step(const Orbit& orbit, long double step) const override {
    // The slack keeps a step that divides the period but for round-off.
    const long double period = orbit.course().period;
    return period / std::ceil(period / step * (1 - 1e-12L));
  }

  [[nodiscard]] double first_flux_digits() const override { return periodic_first_digits; }
  [[nodiscard]] FluxParts flux_parts(const ModeOptions& options,
                                     const Trial& trial) const override {
    const Course& course = options.orbit.course();
    const int l = options.mode.l;
    const double spread = std::cbrt(course.eccentricity) * (wave_band + wave_band_per_l * l);
    const double edge = (options.mode.m + spread) * course.typical_frequency +
                        static_cast<double>(course.radial_frequency) * 1.5;
    const double noise = passing_noise * trial.field_size * std::sqrt(course.eccentricity) * edge *
                         static_cast<double>(course.innermost) / (l + 0.5);
    const double action = flux_coefficient(options.mode) * noise * noise * edge;
    return {trial.harmonics.sizes(0, edge), {{action * edge}, {}, {action * options.mode.m}, {}}};
  }
  [[nodiscard]] Fluxes flux_scale(const Orbit& orbit, Field field) const override {
    return mean_flux_scale(orbit, field);
  }

  [[nodiscard]] Fluxes wave_distance(const ModeOptions& options, const Trial& coarse,
                                     const Trial& fine) const override {
    const bool own_size = options.scope == Scope::mode;
    return fine.harmonics.distance(coarse.harmonics, {.in_step_at_infinity = own_size,
                                                      .margin = own_size ? own_size_margin : 1,
                                                      .lone_margin = lone_harmonic_margin});
  }

  [[nodiscard]] std::vector<double> wave_noise(const Orbit& orbit, const Trial& trial,
                                               double round_off) const override {
    const auto frequency = static_cast<double>(orbit.radial_frequency());
    std::vector<double> noise = moving_wave_noise(trial, round_off * faintness(orbit), frequency);
    // The fastest part of the near field's round-off passes the barrier, however faint the wave.
    const std::vector<double> near = channel_sizes(trial.solution.particle);
    const double leak = leaking_part * round_off * std::max(near[0], near[side_channels]);
    noise[0] += leak + slow_residual_margin * trial.boundary_residual[0];
    noise[1] += leak / trial.solution.settings.step;
    return noise;
  }

  void add_flux_floor(const ModeOptions& options, const ErrorFloor& floor,
                      Trial& trial) const override {
    ModeSolution& solution = trial.solution;
    const double of_static = options.mode.m == 0 ? static_share * floor.designed : 0;
    const std::vector<double> noise =
        moving_wave_noise(trial, floor.round_off * faintness(options.orbit) + of_static, 0);
    add_flux_noise(trial.harmonics.noise({noise[0], noise[2]}), floor.relative, solution.fluxes);
    add_safety_margin(options, solution.fluxes);
  }
};

}  // namespace

const Regime& periodic_regime() {
  static const PeriodicRegime regime;
  return regime;
}

}  // namespace rwz
