// The line of a trajectory's file that says which columns are t, r and φ.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rwz::client {

inline constexpr std::array<const char*, 3> coordinate_names{"t", "r", "phi"};

struct TrajectoryHeader {
  std::vector<std::string> names;
  std::array<size_t, 3> columns{};  ///< of t, r and φ, from 0
  char delimiter = ' ';
  /// Whether the rows may have more columns than it names, as when it numbers them.
  bool open_ended = false;
  /// Set if the line is a header but cannot be used as one.
  std::string problem = {};
};

/// Each way to split the line, which may be a comment, into names that have t, r and φ among them.
std::vector<TrajectoryHeader> read_trajectory_headers(std::string_view line);
/// Nothing unless they have all three. Names with numbers, as in t:0 or 1:t, go by those.
std::optional<TrajectoryHeader> trajectory_header_of(std::vector<std::string> names,
                                                     char delimiter);
/// From a comment that names one column, such as "# [2] = r" or "# column 2: r", to "2:r".
std::optional<std::string> numbered_name_in(std::string_view comment);

/// Which of t, r and φ a line has no name for, as in "r or phi". Empty unless it has one of them.
std::string missing_coordinates(std::string_view line);

/// Whether these fields give the columns' units, as "M, M, rad" does. A foreign one becomes the
/// header's problem.
bool take_unit_row(const std::vector<std::string>& fields, TrajectoryHeader& header);

}  // namespace rwz::client
