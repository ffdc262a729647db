// Where the rows of a trajectory's file start, and how they split into fields.
#pragma once

#include <string>

#include "client/input/list_layout.hpp"
#include "client/input/trajectory_header.hpp"

namespace rwz::client {

struct TrajectoryLayout {
  TrajectoryHeader header;
  int header_line = 0;  ///< 0 if --columns named the columns
  Cursor body;
  char delimiter = ' ';  ///< of the rows
  /// How many fields a row has. Only texts may be missing at its end.
  size_t least_fields = 0, most_fields = 0;
};

/// From the start of the file. `columns`, if it is not empty, names the first columns whatever the
/// header says. Throws InvalidInput, naming the line.
TrajectoryLayout find_trajectory_layout(const PlainTable& start, const std::string& columns);

}  // namespace rwz::client
