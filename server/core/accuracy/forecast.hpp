// Guesses that are made before any mode is solved. estimated_seconds() is the public one.
#pragma once

#include "rwz/orbit.hpp"

namespace rwz {

/// Roughly the flux of each l over that of the one before.
double ratio_between_l(const Orbit& orbit);

}  // namespace rwz
