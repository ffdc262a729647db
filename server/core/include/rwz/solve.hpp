// The solver's entry: options in, a result with error estimates out.
//
//     const rwz::ModeOptions options{.orbit = rwz::Orbit::circular(10), .mode = {.l = 2, .m = 2}};
//     const double flux = rwz::solve_mode(options).fluxes.energy_inf.value;
//
// It keeps no state between calls, and any number of threads may call it at once. The result
// depends on the options alone.
#pragma once

#include "rwz/mode.hpp"
#include "rwz/options.hpp"
#include "rwz/orbit.hpp"
#include "rwz/solution.hpp"

namespace rwz {

/// Throws InvalidInput, NumericalFailure or Cancelled.
ModeSolution solve_mode(const ModeOptions& options, const Monitor& monitor = {});

}  // namespace rwz
