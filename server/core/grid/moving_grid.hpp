// An unbound orbit's path is covered by narrow elements over many decades of r, but at any one time
// only those near the particle need to be narrow. So the grid is a changing selection of their
// edges.
//
// The field of a fast infalling particle is squeezed only just ahead of it. Farther off it falls as
// a power of r, and its elements can be the wider the fainter it is. Toward infinity the grid stops
// once it has reached the waves of the slowest change so far.
#pragma once

#include <vector>

#include "rwz/orbit.hpp"
#include "server/core/grid/resolution.hpp"

namespace rwz {

class MovingGrid {
 public:
  /// `finest` must outlive this. With `whole_slice` the field stays accurate at every σ, and not
  /// only at the particle and the boundaries.
  MovingGrid(Orbit orbit, const Resolution& finest, bool whole_slice);

  /// Chooses new edges if the present ones do not serve a particle at this point. Returns whether
  /// they changed.
  bool follow(const OrbitPoint& point);

  [[nodiscard]] const Resolution& resolution() const { return present_; }

 private:
  /// What one selection is made for: a range of the particle's σ, and a lowest frequency in τ.
  struct Stretch {
    double from = 0, to = 0, rate = 0;
    bool inbound = true;
  };

  [[nodiscard]] double slowest_rate(const OrbitPoint& point) const;
  /// The width in ln σ of an element that may start at this edge; zero for the narrowest.
  [[nodiscard]] double allowed_width(double edge, double end) const;

  Orbit orbit_;
  const Resolution& finest_;
  bool whole_slice_;
  double climax_;  // the τ of periastron, or of the crossing of the horizon
  Stretch served_;
  Resolution present_;
};

}  // namespace rwz
