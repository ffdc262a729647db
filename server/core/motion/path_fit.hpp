// The smoothest curve that passes a worldline's samples within their noise.
//
// The jump series carries the worldline's Taylor series across a whole element, so noise that the
// curve followed would swamp the field. Its knots are therefore as far apart as the samples allow.
#pragma once

#include <functional>

#include "server/core/math/spline.hpp"

namespace rwz {

/// The particle on one slice. τ and φ may count from any origin.
struct PathSample {
  double tau, r, phi;
  double noise;  ///< the standard deviation of r and of rφ
};

/// sample(0), …, sample(count − 1), whose τ does not fall.
struct PathSamples {
  size_t count;
  std::function<PathSample(size_t)> sample;
};

/// r and φ against τ.
Spline fit_path(const PathSamples& path);

/// The same with knots that are closer than those of `guide`, a fit to a similar path. It also
/// follows what the guide took for noise.
Spline fit_path_closer(const PathSamples& path, const Spline& guide);

}  // namespace rwz
