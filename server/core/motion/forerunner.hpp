// The motions that can stand for the past of a windowed one, because their junk-free field is
// known.
#pragma once

#include "server/core/motion/worldline.hpp"

namespace rwz {

/// What the geodesic through a point did before it: `held` if it has no field to start from.
Extension geodesic_past(const OrbitPoint& point, const Momenta& momenta);

/// That geodesic, or the circle through the point if it would be held.
Forerunner geodesic_through(const OrbitPoint& point, const Momenta& momenta);

/// A particle that is held at the point's radius, with any angular momentum.
Forerunner circle_through(const OrbitPoint& point, long double angular_momentum);

}  // namespace rwz
