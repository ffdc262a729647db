// Guesses that are made before any mode is solved. estimated_seconds() is the public one.
#pragma once

#include "rwz/mode.hpp"
#include "rwz/orbit.hpp"

namespace rwz {

/// Roughly the flux of each l over that of the one before.
double ratio_between_l(const Orbit& orbit);

/// Roughly the part of the orbit's whole flux that this mode carries.
double likely_part(const Orbit& orbit, const Mode& mode);

}  // namespace rwz
