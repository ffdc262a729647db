// One stretch of an inspiral as a spline, from which the source of the field takes its derivatives.
#pragma once

#include "server/core/motion/inspiral_path.hpp"
#include "server/core/motion/spline_worldline.hpp"

namespace rwz {

struct FittedPath {
  SplinePath path;
  double misfit;  ///< the largest distance from the inspiral, in φ and in r over its value
};

/// It keeps within `allowed` if round-off lets it. `pulse` is called many times a second.
FittedPath fit_inspiral(const InspiralPath& path, const Interval& slices, double allowed,
                        const std::function<void()>& pulse);

}  // namespace rwz
