// A steady orbit's source repeats after any step, up to a phase, and so does the junk-free
// solution. That state is one linear solve.
#include <type_traits>

#include "server/core/evolution/discrete_mode.hpp"
#include "server/core/evolution/evolution.hpp"

namespace rwz {

template <class Real>
Trial evolve_steady(const ModeOptions& options, const Resolution& resolution,
                    const Monitor& monitor) {
  report(monitor, {});
  const Demands demands = demands_of(options);
  DiscreteMode<Real> discrete(options.orbit, options.mode, resolution);
  const long double tau = demands.slice ? options.times.front() : 0;
  const Instant<Real> instant = discrete.instant(tau);
  const State<Real> state = discrete.steady_state(instant);
  const std::complex<Real> turn = std::conj(instant.rotation);

  Trial trial;
  ModeSolution& solution = trial.solution;
  record_boundary(state, turn, solution.boundary.values);
  // A static field falls off as r⁻ˡ.
  if (options.mode.m == 0 && options.mode.l > 0) solution.boundary.values[0] = 0;
  if (demands.particle) {
    record_particle<Real>(discrete.probe(instant), state, 1, turn, solution.particle.values);
  }
  if (demands.slice) solution.slice = discrete.slice(state, instant, tau);
  complete_solution(options, settings_of(resolution, 1, !std::is_same_v<Real, double>), solution);
  if (demands.fluxes) solution.fluxes = mean_fluxes(options.mode, solution.boundary);
  return trial;
}

template Trial evolve_steady<double>(const ModeOptions&, const Resolution&, const Monitor&);
template Trial evolve_steady<Extended>(const ModeOptions&, const Resolution&, const Monitor&);

}  // namespace rwz
