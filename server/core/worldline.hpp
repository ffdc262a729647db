// The geodesic's own Taylor series about one of its points.
#pragma once

#include "rwz/orbit.hpp"
#include "server/core/series.hpp"

namespace rwz {

/// Series in y = σ₀(τ − τ₀), with σ₀ the particle's σ at τ₀: that scale keeps every term in range
/// at any radius. They solve the second-order radial equation, which has no trouble at turning
/// points.
template <class Real>
struct Worldline {
  Worldline(const Orbit& orbit, const OrbitPoint& point, int terms);

  Real energy, angular_momentum;
  Series<Real> sigma;
  Series<Real> velocity;      ///< uʳ = dr/ds
  Series<Real> acceleration;  ///< duʳ/ds
  Series<Real> tau_rate;      ///< dτ/ds
  Series<Real> phi_rate;      ///< dφ/dy
};

}  // namespace rwz
