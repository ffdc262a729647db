#include "server/core/accuracy/signal_criterion.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "rwz/limits.hpp"
#include "server/core/accuracy/error_estimate.hpp"
#include "server/core/accuracy/tolerance.hpp"
#include "server/core/measure/signal.hpp"

namespace rwz {
namespace {

// ∂r²Ψ may be this much less accurate than the other limits, as it takes a derivative along the
// worldline. Measure on the limits at the particle at --tol 1e-12.
constexpr double second_derivative_slack = 10;

// Near round-off the finer of a moving particle's two trials is the noisier, and their distance is
// then its error with nothing to spare. Measure on the rates of l ≤ 2 at --tol 1e-12.
constexpr double noisy_distance_margin = 1.5;

// A moving particle's faint waves are mostly noise, of which the finer resolution can have more.
// Their errors are widened by up to this factor. Measure on the waveforms of high l at the horizon.
constexpr double weak_wave_margin = 10;

// The size against which each particle channel is measured: that of the larger side.
std::vector<double> particle_sizes(const Orbit& orbit, const Signal& particle) {
  std::vector<double> sizes = channel_sizes(particle);
  for (size_t c = 0; c < side_channels; ++c)
    sizes[c] = std::max(sizes[c], sizes[side_channels + c]);
  // Where the rates come from several samples: for m = 0 on a nearly circular orbit, ∂tΨ is a small
  // difference of values of Ψ; and for l = 0, ∂r²Ψ is one of values of ∂rΨ.
  if (particle.samples() > 1) {
    sizes[1] = std::max(sizes[1], sizes[0] * typical_frequency(orbit));
    sizes[3] = std::max(sizes[3], sizes[2]);
  }
  std::copy_n(sizes.begin(), side_channels, sizes.begin() + side_channels);
  return sizes;
}

// Raises each error to the distance on one slice, where the signal has the values `own`.
void add_distance_at(const Orbit& orbit, const Signal& other, long double tau,
                     std::span<const Channels::value_type> own, Signal& signal) {
  const Channels values = signal_at(orbit, other, tau);
  for (size_t c = 0; c < signal.channels(); ++c)
    signal.errors[c] = std::max(signal.errors[c], std::abs(own[c] - values[c]) + other.errors[c]);
}

// The largest distance in each channel, over the samples between two slices.
void add_signal_distance(const Orbit& orbit, const Signal& other, double first, double last,
                         Signal& signal) {
  for (size_t n = 0; n < signal.samples() && other.samples() > 0; ++n) {
    const long double tau = sample_time(orbit, signal, n);
    if (tau < first || tau > last) continue;
    add_distance_at(orbit, other, tau, std::span(signal.values).subspan(n * signal.channels()),
                    signal);
  }
}

class SignalCriterion : public Criterion {
 public:
  void add_distance(const ModeOptions& options, const Trial& other, Trial& trial) const override {
    const Orbit& orbit = options.orbit;
    add_signal_distance(orbit, other.solution.boundary, other.first, other.last,
                        trial.solution.boundary);
    const double last =
        orbit.course().falls_in
            ? std::min(static_cast<double>(orbit.tau_inbound(min_plunge_radius)), other.last)
            : other.last;
    add_signal_distance(orbit, other.solution.particle, other.first, last, trial.solution.particle);
    // A table's errors rise steeply towards the horizon, and so after the last of those samples.
    Signal& particle = trial.solution.particle;
    if (orbit.table() != nullptr && other.first < last && last < other.last &&
        particle.samples() > 0 && other.solution.particle.samples() > 0)
      add_distance_at(orbit, other.solution.particle, last, signal_at(orbit, particle, last),
                      particle);
  }

  void add_floor(const ModeOptions& options, const ErrorFloor& floor, Trial& trial) const override {
    ModeSolution& solution = trial.solution;
    for (Signal* signal : {&solution.boundary, &solution.particle}) {
      for (double& error : signal->errors)
        error *= signal->samples() > 1 ? noisy_distance_margin : 1;
    }
    const std::vector<double> sides = particle_sizes(options.orbit, solution.particle);
    for (size_t c = 0; c < particle_channels; ++c)
      solution.particle.errors[c] += (floor.relative + trial.residual) * sides[c];
    const std::vector<double> waves = channel_sizes(solution.boundary);
    const std::vector<double> noise =
        regime_of(options.orbit).wave_noise(options.orbit, trial, floor.round_off);
    for (size_t c = 0; c < boundary_channels; ++c)
      solution.boundary.errors[c] += noise[c] + floor.relative * waves[c];
  }

  [[nodiscard]] Excess excess(const ModeOptions& options,
                              const ModeSolution& solution) const override {
    return signal_excess(solution, channel_allowance(options, solution));
  }
};

class ParticleCriterion final : public SignalCriterion {
 public:
  void validate(const ModeOptions& options) const override {
    if (options.initial_data == InitialData::zero &&
        (options.times.empty() || !std::is_sorted(options.times.begin(), options.times.end()))) {
      throw InvalidInput("limits from zero data need times, in ascending order");
    }
  }
};

class WaveformCriterion final : public SignalCriterion {
 public:
  void validate(const ModeOptions& options) const override {
    if (options.initial_data == InitialData::zero)
      require_sampling(options.sampling, limits::max_samples, -limits::max_time, limits::max_time);
  }

  void add_floor(const ModeOptions& options, const ErrorFloor& floor, Trial& trial) const override {
    SignalCriterion::add_floor(options, floor, trial);
    // One sample is a steady wave, which converges evenly.
    if (trial.solution.boundary.samples() == 1) return;
    const std::vector<double> allowed = channel_allowance(options, trial.solution);
    for (size_t c = 0; c < boundary_channels; ++c)
      widen(trial.solution.boundary.errors[c], weak_wave_margin, allowed[c]);
  }

  void finish(ModeSolution& /*solution*/) const override {}
};

}  // namespace

const Criterion& particle_criterion() {
  static const ParticleCriterion criterion;
  return criterion;
}

const Criterion& waveform_criterion() {
  static const WaveformCriterion criterion;
  return criterion;
}

std::vector<double> channel_allowance(const ModeOptions& options, const ModeSolution& solution) {
  const Orbit& orbit = options.orbit;
  const bool waves = demands_of(options).waves;
  std::vector<double> allowed(boundary_channels + particle_channels,
                              std::numeric_limits<double>::infinity());
  if (waves) {
    const double frequency = typical_frequency(orbit);
    const double power = regime_of(orbit).power_scale(orbit, options.mode.field);
    const double whole =
        options.scope == Scope::total ? std::sqrt(power / flux_coefficient(options.mode)) : 0;
    const std::vector<double> sizes = channel_sizes(solution.boundary);
    for (size_t c = 0; c < boundary_channels; c += 2) {
      const double psi = std::max({sizes[c], whole / frequency, std::sqrt(smallest_flux)});
      allowed[c] = options.tolerance * psi;
      allowed[c + 1] = options.tolerance * std::max(sizes[c + 1], psi * frequency);
    }
  }
  const std::vector<double> sizes = particle_sizes(orbit, solution.particle);
  for (size_t c = 0; c < particle_channels; ++c) {
    // A waveform shows only Ψ and ∂tΨ at the particle.
    const size_t derivative = c % side_channels;
    if (waves && derivative >= 2) continue;
    allowed[boundary_channels + c] =
        options.tolerance * sizes[c] * (derivative == 3 ? second_derivative_slack : 1);
  }
  return allowed;
}

Excess signal_excess(const ModeSolution& solution, const std::vector<double>& allowed) {
  Excess worst;
  for (size_t c = 0; c < allowed.size(); ++c)
    worst.add(place_of_channel(c), channel_error(solution, c), allowed[c]);
  return worst;
}

}  // namespace rwz
