// The field of a fast infalling particle is squeezed only just ahead of it. So of the narrow
// elements along an unbound orbit's path, those elsewhere are merged to the width that a slow
// particle needs.
#pragma once

#include <vector>

#include "rwz/orbit.hpp"
#include "server/core/grid/resolution.hpp"

namespace rwz {

class MovingGrid {
 public:
  /// `finest` must outlive this.
  MovingGrid(const Orbit& orbit, const Resolution& finest);

  /// Chooses new edges if the present ones do not serve a particle at this point. Returns whether
  /// they changed.
  bool follow(const OrbitPoint& point);

  [[nodiscard]] const Resolution& resolution() const { return present_; }

 private:
  const Resolution& finest_;
  std::vector<bool> permanent_;  // of the finest edges
  Resolution present_;
  double served_ = 0;  // the present edges serve an infalling particle up to this σ
};

}  // namespace rwz
