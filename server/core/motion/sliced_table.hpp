// A table's rows on the slices τ, each with its noise.
#pragma once

#include <vector>

#include "rwz/trajectory.hpp"
#include "server/core/motion/path_fit.hpp"

namespace rwz {

class SlicedTable {
 public:
  /// The table must have passed validate(). Its memory is taken over. Throws InvalidInput if it is
  /// too coarse to say anything.
  explicit SlicedTable(Trajectory table);

  /// Both count τ and φ from the first row, and must not outlive this. The second has this part of
  /// the rows' noise added again, in the same way each time.
  [[nodiscard]] PathSamples rows() const;
  [[nodiscard]] PathSamples shaken_rows(double strength) const;

  [[nodiscard]] long double tau_origin() const { return tau_origin_; }
  [[nodiscard]] long double phi_origin() const { return phi_origin_; }
  /// Of the first and the last row.
  [[nodiscard]] Interval slices() const;
  /// Only the rows and their times are set.
  [[nodiscard]] const TableFacts& facts() const { return facts_; }
  /// The t of a row near this slice.
  [[nodiscard]] double time_near(double tau) const;

 private:
  std::vector<double> tau_, r_, phi_;
  std::vector<float> noise_;
  std::vector<float> random_part_;  // for each of TableNoise's blocks
  long double tau_origin_ = 0, phi_origin_ = 0;
  double radial_bias_ = 0;
  bool turns_ = false;
  TableFacts facts_;
};

}  // namespace rwz
