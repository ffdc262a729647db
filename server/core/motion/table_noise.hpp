// How well a table fixes its worldline, judged from its numbers alone.
//
// A high difference of a column is blind to any smooth curve. What it sees is the scatter of the
// rows: their rounding, the errors of the program that made them, or, if they are far apart, the
// part of the motion that is too fast for them. In each case that is how well the curve is known.
#pragma once

#include <vector>

#include "server/core/motion/table_rows.hpp"

namespace rwz {

/// The standard deviations of r and of rφ, which change slowly along the table.
class TableNoise {
 public:
  /// φ must be unwrapped; `written_phi` is how it was before that.
  TableNoise(const Trajectory& table, const Rounding& written_phi);

  [[nodiscard]] double radial(size_t row) const { return radial_[row / block]; }
  [[nodiscard]] double angular(size_t row) const { return angular_[row / block]; }
  /// The part of them that is left if the fastest motion is told from noise. A fit should follow
  /// the rows that closely, but the curve between them is known no better for it.
  [[nodiscard]] double random_part(size_t row) const { return random_part_[row / block]; }
  /// The part of itself by which rounding can have moved r in all rows alike.
  [[nodiscard]] double radial_bias() const { return bias_; }

  static constexpr size_t block = 8;  ///< rows that share a value

 private:
  std::vector<float> radial_, angular_, random_part_;
  double bias_ = 0;
};

}  // namespace rwz
