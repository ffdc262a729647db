// The line of an orbit list that names its columns.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rwz::client {

/// The first five are in the order of the API's Orbit.
enum class Meaning { radius, p, e, energy, angular_momentum, label };

struct ListHeader {
  std::vector<std::string> names;
  std::vector<Meaning> meanings;
  char delimiter = ' ';
  /// Set if the line looks like a header but cannot be used as one.
  std::string problem = {};
};

/// Nothing unless the line names the columns of an orbit. It may start with a comment sign.
std::optional<ListHeader> read_header(std::string_view line);

inline constexpr std::string_view delimiters = "\t;,| ";

/// Whether the line starts with '#', '%', '!' or "//".
bool is_comment(std::string_view line);

}  // namespace rwz::client
