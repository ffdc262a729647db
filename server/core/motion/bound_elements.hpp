// From the constants of a bound geodesic to its p and e.
#pragma once

#include <utility>

namespace rwz {

/// The p and e with the fewest decimals whose E and |L| are these, to the last place of a double.
/// So constants that were printed for (10, 0.2) give just that orbit, and those of a circle give e
/// = 0. Requires 0 < E < 1. Throws InvalidInput if no orbit stays outside the hole.
std::pair<double, double> bound_elements(double energy, double angular_momentum);

}  // namespace rwz
