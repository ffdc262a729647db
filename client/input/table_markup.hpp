// Tables that were written for a page or for a program: LaTeX, Markdown, and nested lists in braces
// or brackets.
#pragma once

#include <string>
#include <vector>

namespace rwz::client {

/// A table with one row to a line and a delimiter between its fields.
struct PlainTable {
  std::string text;
  /// The line of the original that each line came from; empty if the lines are the same.
  std::vector<int> lines = {};

  /// Both count from 1.
  [[nodiscard]] int original_line(int line) const {
    return line >= 1 && line <= std::ssize(lines) ? lines[line - 1] : line;
  }
};

/// Any other text comes back as it is. Throws InvalidInput for a nested list that is not a table.
PlainTable without_markup(std::string text);

}  // namespace rwz::client
