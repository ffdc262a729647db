// The two grids of arXiv:2306.13153, which collocate the equation at every node:
//     M = 1+σ,    K = −σ²(1−σ) D₂ − σ(2−3σ) D₁ + U,    B = (1−2σ²) D₁ − 2σ.
// One Chebyshev grid evaluates the jump series across the whole slice, where it converges only for
// |σ − σ_p| < σ_p, so it fails for large radii and large l.
#pragma once

#include <memory>

#include "server/core/grid/wave_operator.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {

/// Chebyshev-Lobatto nodes, with the derivatives of the one polynomial through them all.
template <class Real>
std::unique_ptr<WaveOperator<Real>> chebyshev_operator(const Potential& potential, int nodes);

/// Equidistant nodes with fourth-order differences: five points, and six next to either end.
template <class Real>
std::unique_ptr<WaveOperator<Real>> finite_difference_operator(const Potential& potential,
                                                               int nodes);

}  // namespace rwz
