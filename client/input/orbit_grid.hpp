// A sweep's rows from ranges.
#pragma once

#include <string>
#include <vector>

#include "rwz/v1/spec.pb.h"

namespace rwz::client {

struct AxisRange {
  std::string name;  ///< of a number in v1::Orbit
  std::string range;
};

/// With commas between: values, FROM:TO:STEP, and SPACING:FROM:TO:COUNT. Throws InvalidInput.
std::vector<double> range_values(const std::string& text);

/// The rows are all combinations, with the last axis varying fastest. Throws InvalidInput.
v1::SweepSpec orbit_grid(const std::vector<AxisRange>& axes);

/// Throws InvalidInput if a sweep cannot have this many rows.
void require_few_enough(double rows);

}  // namespace rwz::client
