// Legendre-Lobatto collocation on [−1, 1], and the matrices that every element is a sum of.
#pragma once

#include <vector>

#include "server/core/math/extended.hpp"

namespace rwz {

template <class Real>
struct ReferenceElement {
  static constexpr int stiffness_count = 4;
  static constexpr int drift_count = 4;

  /// Ascending.
  std::vector<Real> nodes, weights;
  /// Where node i stands in the kernels' order, which the matrices below use.
  std::vector<int> slot;
  /// Dᵀ W xᵏ D for k = 0 to 3, with D the derivative matrix and W the weights.
  std::vector<Real> stiffness;
  /// The antisymmetric part of W xᵏ D for k = 0 to 2; then the damping, −p Σ (Wv)(Wv)ᵀ over the two
  /// highest orthonormal Legendre modes v. Without it grid-scale junk stays trapped and hides
  /// tails.
  std::vector<Real> drift;
};

/// Requires 2 ≤ degree < limits::max_element_nodes. The reference stays valid; any thread may call.
template <class Real>
const ReferenceElement<Real>& reference_element(int degree);

}  // namespace rwz
