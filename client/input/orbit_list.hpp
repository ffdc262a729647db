// A sweep's rows, from a list as people save it. docs/sweeps.md gives the rules.
#pragma once

#include <string>
#include <vector>

#include "rwz/v1/spec.pb.h"

namespace rwz::client {

struct OrbitList {
  v1::SweepSpec sweep;
  /// For the user: which columns were read as what, and what may not be as they meant it.
  std::string reading;
  std::vector<std::string> warnings;
};

/// `columns`, if it is not empty, names the first columns whatever the header says. A row that
/// cannot be read comes with its `problem`. Throws InvalidInput, naming the line, if the list as a
/// whole cannot.
OrbitList parse_orbit_list(std::string bytes, const std::string& columns = "");

/// The same from a file, or from standard input for "-".
OrbitList read_orbit_list(const std::string& file, const std::string& columns);

}  // namespace rwz::client
