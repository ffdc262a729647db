// From the lines below a trajectory's header to its numbers. It skips no row, and guesses at
// nothing.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "client/input/line_numbers.hpp"
#include "client/input/trajectory_layout.hpp"
#include "rwz/trajectory.hpp"

namespace rwz::client {

/// Its methods throw InvalidInput, naming the line.
class TrajectoryRowReader {
 public:
  /// The references must outlive it. The layout's cursor need not stay valid.
  TrajectoryRowReader(const TrajectoryLayout& layout, Trajectory& table, LineNumbers& lines)
      : layout_(layout), table_(table), lines_(lines) {}

  /// From there to the end of its block, which has `lines_before` it in the file.
  void read(Cursor at, std::int64_t lines_before);
  /// After the last block. Returns whether a comma is the decimal mark.
  [[nodiscard]] bool finish() const;

 private:
  void split_plain(std::string_view line);
  bool is_header_again(std::string_view line) const;
  void line_up();
  double number(size_t axis);
  void add_row();
  [[noreturn]] void refuse(const std::string& cause) const;

  const TrajectoryLayout& layout_;
  Trajectory& table_;
  LineNumbers& lines_;
  std::int64_t line_ = 0;
  std::vector<std::string_view> fields_;
  // The first lines with each decimal mark, or 0.
  std::int64_t point_line_ = 0, comma_line_ = 0;
  bool sure_of_commas_ = false;  // one of them cannot separate thousands
};

}  // namespace rwz::client
