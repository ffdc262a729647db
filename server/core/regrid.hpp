// A state carried from one element grid to another, on one slice.
#pragma once

#include <span>
#include <vector>

#include "server/core/wave_operator.hpp"

namespace rwz {

template <class Real>
struct Instant;

/// A state with the grid that it lives on. It is empty if there are no nodes.
struct GridState {
  int degree = 0;
  std::vector<long double> nodes;
  State<long double> state{0};
};

template <class Real>
GridState grid_state(const WaveOperator<Real>& grid, int degree, const State<Real>& state);

/// Interpolates within each element of `from`. In the particle's, the jump function of `instant`
/// carries every value to the side of the node that is sought.
template <class Real>
State<Real> regrid(const GridState& from, const WaveOperator<Real>& to,
                   const Instant<Real>& instant);

}  // namespace rwz
