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
