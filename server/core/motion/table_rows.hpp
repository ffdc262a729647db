// The rows of a table as they were given, before any fit.
#pragma once

#include <vector>

#include "rwz/trajectory.hpp"

namespace rwz {

/// How coarsely a column's numbers are written, judged by the most digits that any of them has.
class Rounding {
 public:
  explicit Rounding(const std::vector<double>& column);

  /// A unit in the last digit of this value.
  [[nodiscard]] double at(double value) const;
  /// Counts at least as many significant digits as another column has.
  void sharpen_to(const Rounding& other);

 private:
  int digits_ = 1;
  int last_power_ = 0;  // of ten
  double largest_ = 0;  // a column that is unwrapped afterwards grows, but keeps its last digit
};

/// Undoes any wrapping of φ.
void unwrap(std::vector<double>& phi);

/// r* = r + 2 ln(r/2 − 1).
double tortoise(double radius);

}  // namespace rwz
