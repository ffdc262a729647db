#include "server/core/accuracy/error_estimate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "server/core/accuracy/tolerance.hpp"
#include "server/core/kernels/dispatch.hpp"
#include "server/core/measure/signal.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {
namespace {

// Tuned numbers; docs/architecture.md says how to measure one again.

// An evolution's round-off in units of the last place, and what each l adds to it. They keep the
// estimate above the noise. Measure on circular orbits at --tol 1e-14 --precision double.
constexpr int round_off_units = 600;
constexpr int round_off_units_per_l = 30;
// The monopole, which the potential hardly holds back, has this many times those units. Measure on
// its eccentric fluxes at e below 0.01.
constexpr int monopole_margin = 2;
// A single solve, and the monopole's static part in any evolution, gather round-off all the way to
// the boundaries: this many units over (l+1)². For l ≤ 1 this part of that reaches the particle.
// Measure on many cases of the audit with --lmax 2 and 4, as the largest is ten times the usual.
constexpr double gathered_units = 60000;
constexpr double part_at_particle = 0.125;
// The units of double's last place that storing a result costs. Reading it costs one more, or for a
// wave half a unit for each l, as it depends on the radius to that power. Measure at --tol 1e-14.
constexpr int storage_units = 2;

// Two noises can agree roughly, so a flux with a larger relative error than this may be all noise.
// Measure at infinity on high l of nearly circular orbits, with --tol-scope mode.
constexpr double least_agreement = 0.1;

// A weak flux's error is widened by up to this factor, within this part of its allowance. They
// protect the estimates of modes far below the total. Measure on wide eccentric orbits at high l.
constexpr double weak_flux_margin = 100;
constexpr double allowance_over_margin = 10;

// A spline's misfit is a quick ripple, which radiates this much more than its size. Measure on an
// inspiral whose spline is allowed a large one.
constexpr double ripple_gain = 100;

}  // namespace

double ripple_error(const Orbit& orbit) {
  return orbit.course().segmented ? ripple_gain * orbit.worldline().roughness() : 0;
}

ErrorFloor error_floor(const ModeOptions& options, const Trial& trial, double digits) {
  const double epsilon = trial.solution.settings.extended ? kernels::last_place<Extended>
                                                          : kernels::last_place<double>;
  const int l = options.mode.l;
  const Demands demands = demands_of(options);
  const int units = (round_off_units + round_off_units_per_l * l) * (l == 0 ? monopole_margin : 1);
  const double stored = storage_units + std::max(demands.waves ? l / 2.0 : 0, 1.0);
  const double round_off = units * epsilon + stored * std::numeric_limits<double>::epsilon();
  const bool gathers = l == 0 || regime_of(options.orbit).single_solve();
  const double reach = demands.waves || demands.slice ? 1 : (l <= 1 ? part_at_particle : 0);
  const double gathered = gathers ? reach * gathered_units / ((l + 1) * (l + 1)) * epsilon : 0;
  const double designed = std::pow(10, -digits);
  return {designed, round_off, designed + round_off + gathered + ripple_error(options.orbit)};
}

std::vector<double> moving_wave_noise(const Trial& trial, double part, double frequency) {
  const std::vector<double> sizes = channel_sizes(trial.solution.boundary);
  std::vector<double> noise(boundary_channels);
  for (size_t c = 0; c < boundary_channels; c += 2) {
    noise[c] = trial.boundary_residual[c / 2] + part * sizes[c];
    noise[c + 1] = noise[c] * frequency;
  }
  return noise;
}

void add_flux_noise(const Fluxes& noise, double relative, Fluxes& fluxes) {
  for (const auto member : flux_members) {
    Estimate& flux = fluxes.*member;
    flux.error += (noise.*member).error + 2 * relative * std::abs(flux.value);
  }
}

void widen(double& error, double margin, double allowed) {
  error = std::max(error, std::min(margin * error, allowed / allowance_over_margin));
}

void add_safety_margin(const ModeOptions& options, Fluxes& fluxes) {
  const Fluxes allowed = flux_allowance(options, fluxes);
  for (const auto member : flux_members) {
    Estimate& flux = fluxes.*member;
    if (flux.error > least_agreement * std::abs(flux.value)) flux.error += std::abs(flux.value);
    widen(flux.error, weak_flux_margin, (allowed.*member).error);
  }
}

void hide_noise(Estimate& estimate) {
  if (std::abs(estimate.value) < estimate.error)
    estimate = {0, estimate.error + std::abs(estimate.value)};
}

void require_finite(const Orbit& orbit, const ModeSolution& solution) {
  double sum = 0;
  for (const auto member : flux_members) sum += (solution.fluxes.*member).value * 0;
  for (const Signal* signal : {&solution.boundary, &solution.particle}) {
    for (const std::complex<double>& value : signal->values) sum += std::norm(value) * 0;
  }
  for (const SlicePoint& point : solution.slice) sum += std::norm(point.psi.value) * 0;
  for (const Estimate& density : solution.spectrum) sum += density.value * 0;
  if (sum == 0) return;
  throw NumericalFailure(
      orbit.table() == nullptr
          ? "the evolution went non-finite: the scheme is unstable here"
          : "the evolution went non-finite: the trajectory's table is probably too coarse where "
            "the particle is fastest; give more rows or more digits");
}

}  // namespace rwz
