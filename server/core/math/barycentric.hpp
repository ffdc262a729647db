// Polynomial interpolation on one set of nodes, at many places.
#pragma once

#include <algorithm>
#include <vector>

namespace rwz {

template <class Real>
class Barycentric {
 public:
  /// The nodes must ascend.
  explicit Barycentric(std::vector<Real> nodes)
      : nodes_(std::move(nodes)), products_(nodes_.size(), 1), weights_(nodes_.size()) {
    const Real scale = 1 / (nodes_.back() - nodes_.front());
    for (size_t k = 0; k < nodes_.size(); ++k) {
      for (size_t j = 0; j < nodes_.size(); ++j)
        products_[j] *= k == j ? 1 : (nodes_[j] - nodes_[k]) * scale;
    }
  }

  [[nodiscard]] const std::vector<Real>& nodes() const { return nodes_; }

  /// What each node's value weighs at x. The reference holds until the next call.
  const std::vector<Real>& weights(Real x) {
    const bool on_node = std::binary_search(nodes_.begin(), nodes_.end(), x);
    Real total = 0;
    for (size_t j = 0; j < nodes_.size(); ++j) {
      total += weights_[j] = on_node ? Real(x == nodes_[j]) : 1 / (products_[j] * (x - nodes_[j]));
    }
    const Real scale = 1 / total;
    for (Real& weight : weights_) weight *= scale;
    return weights_;
  }

 private:
  std::vector<Real> nodes_, products_, weights_;
};

}  // namespace rwz
