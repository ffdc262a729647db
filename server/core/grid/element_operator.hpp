// The default grid: Legendre-Lobatto elements, neighbours sharing their end node.
//
// Summed over elements, with weights W and derivative matrix D,
//     M = W(1+σ),    K = DᵀW σ²(1−σ) D + W U,    B = the antisymmetric part of W(1−2σ²)D,
// and B also has −½ at both ends of the domain and the damping of reference_element.hpp. Inside an
// element this is collocation, and its energy cannot grow. The jump series is needed only in the
// element that holds the particle, where it converges.
#pragma once

#include <memory>
#include <span>

#include "server/core/grid/wave_operator.hpp"
#include "server/core/kernels/dispatch.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {

/// `edges` ascend from 0 to 1.
template <class Real>
std::unique_ptr<WaveOperator<Real>> element_operator(const Potential& potential,
                                                     std::span<const double> edges, int degree,
                                                     const kernels::Table& table = kernels::best());

}  // namespace rwz
