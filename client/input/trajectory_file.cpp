#include "client/input/trajectory_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <charconv>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "client/input/text_blocks.hpp"
#include "client/input/trajectory_rows.hpp"
#include "server/support/growing_table.hpp"

namespace rwz::client {
namespace {

// Whether so many lines from that one on start like a number that the table must be too long.
// Counting them takes a small part of the time of reading them.
bool has_too_many_rows(const std::filesystem::path& file, std::int64_t first_line) {
  constexpr std::uintmax_t shortest_row = 6;
  std::error_code error;
  if (!is_regular_file(file, error) ||
      file_size(file, error) <= shortest_row * limits::max_trajectory_rows)
    return false;
  std::ifstream input(file, std::ios::binary);
  std::string buffer(1 << 20, '\0');
  std::int64_t line = 1;
  std::int64_t rows = 0;
  bool in_indent = true;  // before the first character of a line that is no blank, sign or quote
  while (input.good() && rows <= limits::max_trajectory_rows) {
    input.read(buffer.data(), std::ssize(buffer));
    const std::string_view bytes(buffer.data(), input.gcount());
    for (size_t at = 0; at < bytes.size(); ++at) {
      if (!in_indent) {
        at = bytes.find('\n', at);
        if (at == std::string_view::npos) break;
      }
      const char c = bytes[at];
      line += c == '\n' ? 1 : 0;
      rows += line >= first_line && c >= '0' && c <= '9' ? 1 : 0;
      in_indent = std::string_view("\n \t-+.\"").find(c) != std::string_view::npos;
    }
  }
  return rows > limits::max_trajectory_rows;
}

std::string columns_text(const TrajectoryLayout& layout) {
  Fields parts;
  for (size_t axis = 0; axis < coordinate_names.size(); ++axis) {
    const size_t column = layout.header.columns.at(axis);
    const std::string& name = layout.header.names[column];
    parts.push_back(fmt::format("column {}{} as {}", column + 1,
                                name == coordinate_names.at(axis) ? "" : " (" + name + ")",
                                coordinate_names.at(axis)));
  }
  return fmt::format(
      "by {}, read {}",
      layout.header_line > 0 ? fmt::format("line {}", layout.header_line) : "--columns",
      fmt::join(parts, ", "));
}

// `path` is empty unless the input can be read a second time from there.
TrajectoryFile read_rows_of(std::istream& input, const std::string& name,
                            const std::string& columns, const std::filesystem::path& path) {
  TrajectoryFile file{{}, name, "", {}};
  try {
    if (!input) throw InvalidInput(fmt::format("it cannot be read: {}", std::strerror(errno)));
    TextBlocks blocks(input);
    blocks.next();
    const TrajectoryLayout layout = find_trajectory_layout(blocks.block(), columns);
    if (has_too_many_rows(path, layout.body.line())) server::refuse_too_many_rows();
    TrajectoryRowReader reader(layout, file.table, file.lines);
    reader.read(layout.body, 0);
    while (blocks.next()) reader.read(Cursor(blocks.block()), blocks.lines_before());
    file.reading = fmt::format("{}; {} rows{}", columns_text(layout), file.table.t.size(),
                               reader.finish() ? "; a comma is the decimal mark" : "");
    validate(file.table);
  } catch (const BadRow& bad) {
    throw InvalidInput(file.located(bad.what()));
  } catch (const InvalidInput& error) {
    throw InvalidInput(fmt::format("{}: {}", name, error.what()));
  }
  return file;
}

}  // namespace

std::string TrajectoryFile::located(const std::string& message) const {
  const size_t digits = message.find_first_of("0123456789");
  if (digits == std::string::npos) return message;
  std::int64_t row = 0;
  std::from_chars(message.data() + digits, message.data() + message.size(), row);
  if (row < 1 || row > lines.rows()) return message;
  const std::string lead = BadRow(row - 1, "").what();
  if (!message.starts_with(lead)) return message;
  return fmt::format("{}: line {}: {}", name, lines.line_of(row - 1), message.substr(lead.size()));
}

TrajectoryFile parse_trajectory(std::istream& input, const std::string& name,
                                const std::string& columns) {
  return read_rows_of(input, name, columns, {});
}

TrajectoryFile read_trajectory(const std::string& file, const std::string& columns) {
  if (file == "-") return parse_trajectory(std::cin, "standard input", columns);
  std::ifstream input(file, std::ios::binary);
  return read_rows_of(input, file, columns, file);
}

}  // namespace rwz::client
