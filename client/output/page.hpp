// What the tables of results are written to: rows of named cells, and notes between them.
#pragma once

#include <string>
#include <vector>

namespace rwz::client {

/// What becomes of a column when a table is too wide for a terminal, and is cut into several.
enum class Role {
  value,   ///< goes into the first that has room
  minor,   ///< the same, once all those are placed
  joined,  ///< stays with the column before it, as an error does with its value
  key,     ///< says which row this is, and is in every one
  prose,   ///< is the last, and runs on over further lines
};

struct Column {
  std::string name;
  int width;  ///< in a pipe, where rows are printed as they come; negative to align left
  std::string text;
  Role role = Role::value;
};

using Row = std::vector<Column>;

class Page {
 public:
  virtual ~Page() = default;
  virtual void write(const Row& row) = 0;
  virtual void note(const std::string& text) = 0;
};

}  // namespace rwz::client
