#include "server/core/error_estimate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "server/core/cost.hpp"
#include "server/core/observables.hpp"
#include "server/core/signal.hpp"
#include "server/core/tolerance.hpp"

namespace rwz {
namespace {

// The largest distance in each channel, over the samples between two slices.
void add_signal_distance(const Orbit& orbit, const Signal& other, double first, double last,
                         Signal& signal) {
  for (size_t n = 0; n < signal.samples(); ++n) {
    const long double tau = sample_time(orbit, signal, n);
    if (!orbit.bound() && (tau < first || tau > last)) continue;
    const Channels values = signal_at(orbit, other, tau);
    for (size_t c = 0; c < signal.channels(); ++c) {
      const double distance = std::abs(signal.values[n * signal.channels() + c] - values[c]);
      signal.errors[c] = std::max(signal.errors[c], distance + other.errors[c]);
    }
  }
}

// The error of the fluxes if Ψ and ∂tΨ at each boundary, of these sizes, were off by `errors`.
Fluxes flux_errors(const Mode& mode, const std::vector<double>& sizes,
                   const std::vector<double>& errors) {
  Reading reading;
  reading.infinity = {{sizes[0], errors[0]}, {sizes[1], errors[1]}};
  reading.horizon = {{sizes[2], errors[2]}, {sizes[3], errors[3]}};
  Fluxes result;
  accumulate(result, instantaneous_fluxes(mode, reading), mode.m == 0 ? 1 : 2);
  return result;
}

std::vector<double> root_mean_squares(const Signal& signal) {
  std::vector<double> sums(signal.channels());
  for (size_t i = 0; i < signal.values.size(); ++i)
    sums[i % sums.size()] += std::norm(signal.values[i]);
  for (double& sum : sums) sum = std::sqrt(sum / static_cast<double>(signal.samples()));
  return sums;
}

// Two fluxes can agree by accident, above all where round-off rules. The complex values in the
// first sample, which both signals have on the same slice, are unlikely to as well.
void widen_by_amplitudes(const ModeOptions& options, const Signal& other, ModeSolution& solution) {
  const bool circular = options.orbit.kind() == OrbitKind::circular;
  std::vector<double> distances;
  for (size_t c = 0; c < boundary_channels; ++c) {
    // Over a period most of such an error averages out.
    distances.push_back(std::abs(solution.boundary.values[c] - other.values[c]) *
                        (circular ? 1 : 0.3));
  }
  for (size_t c = 0; c < boundary_channels && !circular; c += 2) {
    distances[c + 1] += distances[c] * static_cast<double>(options.orbit.radial_frequency());
  }
  const Fluxes errors = flux_errors(options.mode, root_mean_squares(solution.boundary), distances);
  for (const auto member : flux_members) {
    (solution.fluxes.*member).error =
        std::max((solution.fluxes.*member).error, (errors.*member).error);
  }
}

}  // namespace

void add_distance(const ModeOptions& options, const Trial& other, Trial& trial) {
  const Orbit& orbit = options.orbit;
  ModeSolution& solution = trial.solution;
  const auto add = [](Estimate& estimate, const Estimate& reference) {
    estimate.error = std::abs(estimate.value - reference.value) + reference.error;
  };
  for (const auto member : flux_members)
    add(solution.fluxes.*member, other.solution.fluxes.*member);
  for (size_t k = 0; k < solution.spectrum.size(); ++k)
    add(solution.spectrum[k], other.solution.spectrum[k]);
  for (size_t k = 0; k < solution.slice.size(); ++k) {
    const Measured& reference = other.solution.slice[k].psi;
    solution.slice[k].psi.error =
        std::abs(solution.slice[k].psi.value - reference.value) + reference.error;
  }
  if (orbit.bound() && options.goal == Goal::fluxes && is_automatic(options)) {
    widen_by_amplitudes(options, other.solution.boundary, solution);
  }
  if (!wants_particle(options.goal)) return;
  add_signal_distance(orbit, other.solution.boundary, other.first, other.last, solution.boundary);
  const double last = orbit.kind() == OrbitKind::plunge
                          ? static_cast<double>(orbit.tau_inbound(min_plunge_radius))
                          : other.last;
  add_signal_distance(orbit, other.solution.particle, other.first, last, solution.particle);
}

void add_error_floor(const ModeOptions& options, double digits, Trial& trial) {
  const Orbit& orbit = options.orbit;
  ModeSolution& solution = trial.solution;
  const bool circular = orbit.kind() == OrbitKind::circular;
  const double epsilon = solution.settings.extended ? std::numeric_limits<long double>::epsilon()
                                                    : std::numeric_limits<double>::epsilon();
  // Results are stored as double; and what reaches a boundary depends on the radius to the power l.
  const double round_off = (600 + 30 * options.mode.l) * epsilon +
                           (2 + (options.goal == Goal::particle ? 0 : options.mode.l / 2.0)) *
                               std::numeric_limits<double>::epsilon();
  const double relative = std::pow(10, -digits) + round_off;

  double field = 0;
  for (const SlicePoint& point : solution.slice) field = std::max(field, std::abs(point.psi.value));
  for (SlicePoint& point : solution.slice) point.psi.error += (relative + trial.residual) * field;
  double peak = 0;
  for (const Estimate& density : solution.spectrum) peak = std::max(peak, density.value);
  for (Estimate& density : solution.spectrum)
    density.error += 2 * relative * std::sqrt(density.value * peak);
  if (wants_particle(options.goal)) {
    const std::vector<double> sizes = limit_sizes(orbit, solution.particle);
    for (size_t c = 0; c < particle_channels; ++c) {
      solution.particle.errors[c] += (relative + trial.residual) * sizes[c];
    }
  }

  // A moving particle's near field leaves its round-off in the waves, which are fainter by v².
  const double faintness =
      orbit.bound() ? std::max(static_cast<double>(orbit.periastron()) / 20, 1.0) : 1;
  const std::vector<double> sizes = channel_sizes(solution.boundary);
  std::vector<double> floor(boundary_channels);
  for (size_t c = 0; c < boundary_channels && !circular; c += 2) {
    floor[c] = trial.boundary_residual[c / 2] + round_off * faintness * sizes[c];
    floor[c + 1] = floor[c] * (orbit.bound() ? static_cast<double>(orbit.radial_frequency())
                                             : typical_frequency(orbit));
  }
  for (size_t c = 0; c < boundary_channels; ++c)
    solution.boundary.errors[c] += floor[c] + relative * sizes[c];

  const Fluxes noise = orbit.bound()
                           ? flux_errors(options.mode, root_mean_squares(solution.boundary), floor)
                           : Fluxes();
  for (const auto member : flux_members) {
    Estimate& flux = solution.fluxes.*member;
    flux.error += (noise.*member).error + 2 * relative * std::abs(flux.value);
    // A flux that has underflowed is not known to be zero.
    if (circular && options.mode.m != 0) flux.error += std::numeric_limits<double>::min() * 1e10;
  }
}

void add_safety_margin(const ModeOptions& options, ModeSolution& solution) {
  if (options.orbit.kind() == OrbitKind::circular) return;
  const Fluxes allowed = flux_allowance(options, solution.fluxes);
  for (const auto member : flux_members) {
    double& error = (solution.fluxes.*member).error;
    error = std::max(error, std::min(100 * error, (allowed.*member).error / 10));
  }
}

void hide_noise(ModeSolution& solution) {
  const auto hide = [](Estimate& estimate) {
    if (std::abs(estimate.value) < estimate.error)
      estimate = {0, estimate.error + std::abs(estimate.value)};
  };
  for (const auto member : flux_members) hide(solution.fluxes.*member);
  for (Estimate& density : solution.spectrum) hide(density);
}

void require_finite(const ModeSolution& solution) {
  double sum = 0;
  for (const auto member : flux_members) sum += (solution.fluxes.*member).value * 0;
  for (const Signal* signal : {&solution.boundary, &solution.particle}) {
    for (const std::complex<double>& value : signal->values) sum += std::norm(value) * 0;
  }
  for (const SlicePoint& point : solution.slice) sum += std::norm(point.psi.value) * 0;
  for (const Estimate& density : solution.spectrum) sum += density.value * 0;
  if (sum != 0)
    throw NumericalFailure("the evolution went non-finite: the scheme is unstable here");
}

}  // namespace rwz
