// The line of a file that each row came from, in next to no memory while they are evenly spaced.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace rwz::client {

class LineNumbers {
 public:
  /// Of the next row.
  void add(std::int64_t line) {
    if (!runs_.empty() && runs_.back().first_row + 1 == rows_)
      runs_.back().stride = line - runs_.back().first_line;
    if (runs_.empty() || runs_.back().line_of(rows_) != line) runs_.push_back({rows_, line, 1});
    ++rows_;
  }

  [[nodiscard]] std::int64_t rows() const { return rows_; }
  /// Requires a row, counted from 0, that was added.
  [[nodiscard]] std::int64_t line_of(std::int64_t row) const {
    return std::prev(std::ranges::upper_bound(runs_, row, {}, &Run::first_row))->line_of(row);
  }

 private:
  struct Run {
    std::int64_t first_row, first_line, stride;

    [[nodiscard]] std::int64_t line_of(std::int64_t row) const {
      return first_line + stride * (row - first_row);
    }
  };

  std::vector<Run> runs_;
  std::int64_t rows_ = 0;
};

}  // namespace rwz::client
