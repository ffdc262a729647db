// Weights for interpolation and differentiation on any nodes: those of B. Fornberg, Math. Comp. 51
// (1988) 699, from partial products as in B. Sadiq and D. Viswanath, Math. Comp. 83 (2014) 2403.
#pragma once

#include <array>
#include <span>
#include <vector>

namespace rwz {

/// result[j][k] weighs the value at nodes[j] in the k-th derivative at x, for k < Count ≤ 3. The
/// nodes must ascend; x may be one of them.
template <int Count, class Real>
std::vector<std::array<Real, Count>> fornberg_weights(std::span<const Real> nodes, Real x) {
  static_assert(Count <= 3);
  using Derivatives = std::array<Real, Count>;
  const size_t n = nodes.size();
  // In this unit the products neither overflow nor underflow.
  const Real scale = n > 1 ? 4 / (nodes.back() - nodes.front()) : 1;
  const auto times_factor = [&](Derivatives& product, size_t node) {
    const Real factor = (x - nodes[node]) * scale;
    for (int k = Count - 1; k > 0; --k)
      product[k] = product[k] * factor + k * scale * product[k - 1];
    product[0] *= factor;
  };
  std::vector<Real> divisors(n, 1);
  for (size_t k = 0; k < n; ++k) {
    const Real node = nodes[k];
    for (size_t j = 0; j < k; ++j) divisors[j] *= (nodes[j] - node) * scale;
    for (size_t j = k + 1; j < n; ++j) divisors[j] *= (nodes[j] - node) * scale;
  }
  // The Lagrange polynomial of node j has the factors of the nodes before it, and of those after.
  std::vector<Derivatives> weights(n);
  Derivatives before{1};
  for (size_t j = 0; j < n; ++j) {
    weights[j] = before;
    times_factor(before, j);
  }
  Derivatives after{1};
  for (size_t j = n; j-- > 0;) {
    for (int k = Count - 1; k >= 0; --k) {
      Real sum = 0;
      for (int i = 0; i <= k; ++i) sum += (i > 0 && i < k ? k : 1) * weights[j][i] * after[k - i];
      weights[j][k] = sum / divisors[j];
    }
    times_factor(after, j);
  }
  return weights;
}

}  // namespace rwz
