// Quantities over a plane of orbits, drawn as families of curves or as a map.
#pragma once

#include <array>
#include <map>
#include <set>
#include <vector>

#include "client/output/figure.hpp"

namespace rwz::client {

class SweepPanels {
 public:
  using Place = std::array<double, 2>;

  /// Curves run along the first axis, unless it has too few values. The second may have no name, if
  /// its number is always the same.
  explicit SweepPanels(std::array<Axis, 2> axes) : axes_(std::move(axes)) {}

  /// Quantities are drawn in the order of their ranks. A value that is NaN is left out.
  void add(int rank, const Axis& quantity, Place place, double value);

  [[nodiscard]] bool empty() const { return quantities_.empty(); }
  [[nodiscard]] bool fills_a_map() const;
  /// Of the first quantity, on a grid with these values. Both axes get a range.
  [[nodiscard]] Panel map(std::array<std::vector<double>, 2> grid) const;
  /// A panel for each quantity.
  void add_curves(Figure& figure, bool on_right) const;

 private:
  struct Quantity {
    Axis axis;
    std::vector<std::pair<Place, double>> values;
  };

  [[nodiscard]] Axis scaled_axis(size_t index, double low, double high) const;

  std::array<Axis, 2> axes_;
  std::array<std::set<double>, 2> seen_;
  std::map<int, Quantity> quantities_;
};

}  // namespace rwz::client
