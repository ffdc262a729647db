// A trajectory, from a table as people's programs save it. docs/trajectory-files.md gives the
// rules.
#pragma once

#include <istream>
#include <string>

#include "client/input/line_numbers.hpp"
#include "rwz/trajectory.hpp"

namespace rwz::client {

struct TrajectoryFile {
  Trajectory table;
  std::string name;     ///< for messages
  std::string reading;  ///< for the user: which columns were read as what
  LineNumbers lines;

  /// A BadRow's message, which may have come through a server, with the file and the line in place
  /// of the row. Any other comes back as it is.
  [[nodiscard]] std::string located(const std::string& message) const;
};

/// `columns`, if it is not empty, names the first columns whatever the header says. The table has
/// passed validate(). Throws InvalidInput with the name, the line and the cause.
TrajectoryFile parse_trajectory(std::istream& input, const std::string& name,
                                const std::string& columns = "");

/// The same from a file, or from standard input for "-".
TrajectoryFile read_trajectory(const std::string& file, const std::string& columns);

}  // namespace rwz::client
