// A state carried from one element grid to another, on one slice.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "server/core/grid/wave_operator.hpp"

namespace rwz {

/// Where the field jumps, and by how much.
template <class Real>
struct Discontinuity {
  Real sigma;
  /// The jump function g at each of these σ, and then ∂τg at each.
  std::function<std::vector<std::complex<Real>>(std::span<const Real>)> jumps;
};

/// A state with the grid that it lives on. It is empty if there are no nodes.
struct GridState {
  int degree = 0;
  std::vector<Extended> nodes;
  State<Extended> state{0};
};

template <class Real>
GridState grid_state(const WaveOperator<Real>& grid, int degree, const State<Real>& state);

/// Interpolates within each element of `from`. In the particle's, the jump function
/// carries every value to the side of the node that is sought.
template <class Real>
State<Real> regrid(const GridState& from, const WaveOperator<Real>& to,
                   const Discontinuity<Real>& particle);

}  // namespace rwz
