#include "server/core/evolution/evolution.hpp"

#include "server/core/measure/observables.hpp"

namespace rwz {

void complete_solution(const ModeOptions& options, const Settings& settings,
                       ModeSolution& solution) {
  solution.settings = settings;
  solution.boundary.errors.resize(boundary_channels);
  if (!demands_of(options).particle) return;
  solution.particle.errors.resize(particle_channels);
  add_second_derivative(options.orbit, options.mode, solution.particle);
}

}  // namespace rwz
