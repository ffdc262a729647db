// Weights for interpolation and differentiation on any nodes, after B. Fornberg, Math. Comp. 51
// (1988) 699.
#pragma once

#include <array>
#include <span>
#include <vector>

namespace rwz {

/// result[j][k] weighs the value at nodes[j] in the k-th derivative at x, for k < Count. The nodes
/// must be distinct; x may be one of them.
template <int Count, class Real>
std::vector<std::array<Real, Count>> fornberg_weights(std::span<const Real> nodes, Real x) {
  std::vector<std::array<Real, Count>> weights(nodes.size());
  for (size_t j = 0; j < nodes.size(); ++j) {
    // The Lagrange polynomial of node j gains one linear factor at a time.
    std::array<Real, Count> weight{1};
    for (size_t other = 0; other < nodes.size(); ++other) {
      if (other == j) continue;
      const Real slope = 1 / (nodes[j] - nodes[other]);
      for (int k = Count - 1; k > 0; --k) {
        weight[k] = (weight[k] * (x - nodes[other]) + k * weight[k - 1]) * slope;
      }
      weight[0] *= (x - nodes[other]) * slope;
    }
    weights[j] = weight;
  }
  return weights;
}

}  // namespace rwz
