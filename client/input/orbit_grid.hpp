// A sweep's rows from ranges.
#pragma once

#include <array>
#include <string>

#include "client/input/orbit_names.hpp"

namespace rwz::client {

/// For each of orbit_names: nothing, or values and FROM:TO:STEP ranges with commas between.
using OrbitRanges = std::array<std::string, orbit_names.size()>;

/// The rows are all combinations, with the last name varying fastest. Throws InvalidInput.
v1::SweepSpec orbit_grid(const OrbitRanges& ranges);

/// Throws InvalidInput if a sweep cannot have this many rows.
void require_few_enough(double rows);

}  // namespace rwz::client
