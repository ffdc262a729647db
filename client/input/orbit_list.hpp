// A sweep's rows, from a list as people save it or from ranges. docs/sweeps.md gives the rules.
#pragma once

#include <array>
#include <string>

#include "rwz/v1/spec.pb.h"

namespace rwz::client {

/// `columns` stands in for a header, if it is not empty. A row that cannot be read comes with its
/// `problem`. Throws InvalidInput, naming the line, if the list as a whole cannot.
v1::SweepSpec parse_orbit_list(std::string bytes, const std::string& columns = "");

/// The same from a file, or from standard input for "-".
v1::SweepSpec read_orbit_list(const std::string& file, const std::string& columns);

/// For radius, p, e, energy and angular momentum: nothing, or values and FROM:TO:STEP ranges with
/// commas between. The rows are all combinations, with the last varying fastest. Throws
/// InvalidInput.
v1::SweepSpec orbit_grid(const std::array<std::string, 5>& ranges);

}  // namespace rwz::client
