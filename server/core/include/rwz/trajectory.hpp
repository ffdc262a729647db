// A worldline as a user gives it: a table of Schwarzschild t, r and φ on the equator.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "rwz/errors.hpp"

namespace rwz {

/// The columns have one length. The rows need not be evenly spaced, and φ may be wrapped.
struct Trajectory {
  std::vector<double> t, r, phi;
};

struct Interval {
  double from = 0, to = 0;
};

/// How a trajectory goes on beyond one end of its table. Any force fades out smoothly, within about
/// an orbit, and leaves a geodesic. But no junk-free field belongs to one that comes out of the
/// hole, and none can be found for a very wide one: the particle is then held on a circle. So is
/// one whose table starts on a circle.
enum class Extension { bound, unbound, held, plunge };

/// What became of a table.
struct TableFacts {
  size_t rows = 0;
  /// The t of the first and the last row that was used, and their retarded times. Close to the
  /// horizon the rounding of r leaves a row's place unknown.
  Interval times, retarded_times;
  /// The largest proper acceleration between them, over M/r²; and what the table's noise can feign.
  double acceleration = 0, acceleration_error = 0;
  Extension past = Extension::bound, future = Extension::bound;
};

/// A table is refused because of one row. The message counts the rows from 1.
class BadRow : public InvalidInput {
 public:
  BadRow(size_t index, std::string cause)
      : InvalidInput("row " + std::to_string(index + 1) + " of the trajectory: " + cause),
        index(index),
        cause(std::move(cause)) {}

  size_t index;  ///< from 0
  std::string cause;
};

/// The checks that need no fit, in one quick pass. Throws BadRow, or InvalidInput for too few or
/// too many rows.
void validate(const Trajectory& table);

}  // namespace rwz
