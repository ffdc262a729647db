#include "client/output/records.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <utility>

namespace rwz::client {
namespace {

// A file or a pipe gets users' text exactly.
void print_line(const std::vector<std::string>& cells) {
  static const bool terminal = isatty(STDOUT_FILENO) == 1;
  const std::string line = fmt::to_string(fmt::join(cells, ","));
  fmt::print("{}\n", terminal ? terminal_text(line, "\t\n") : line);
}

void append_line(const std::vector<Column>& row, std::string Column::*part, std::string& text) {
  const size_t start = text.size();
  for (const Column& column : row) {
    const std::string& cell = column.*part;
    const size_t width = std::abs(column.width);
    if (std::ranges::all_of(cell, [](char c) { return c >= ' ' && c <= '~'; })) {
      const size_t padding = width - std::min(width, cell.size());
      text.append(column.width < 0 ? 0 : padding, ' ').append(cell);
      text.append(column.width < 0 ? padding + 2 : 2, ' ');
    } else {
      text += column.width < 0 ? fmt::format("{:<{}}  ", terminal_text(cell), width)
                               : fmt::format("{:>{}}  ", terminal_text(cell), width);
    }
  }
  text.resize(std::max(start, text.find_last_not_of(' ') + 1));
  text += '\n';
}

}  // namespace

void print_text(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stdout); }

void CsvWriter::write(const std::vector<Cell>& row) {
  std::vector<std::string> texts;
  if (columns_.empty()) {
    for (const Cell& cell : row) {
      columns_.push_back(cell.name);
      texts.push_back(csv_cell(cell.name, true));
    }
    print_line(texts);
    texts.clear();
  }
  auto next = row.begin();
  for (const std::string& column : columns_) {
    const auto cell = std::find_if(next, row.end(),
                                   [&](const Cell& candidate) { return candidate.name == column; });
    texts.push_back(cell == row.end() ? "" : csv_cell(cell->value, cell->text));
    if (cell != row.end()) next = cell + 1;
  }
  print_line(texts);
}

void TableWriter::flush() {
  if (!held_) return;
  if (std::exchange(begun_, true)) print_text("\n");
  print_text(held_->text(width_, SIZE_MAX).lines);
  held_.reset();
}

void TableWriter::note(const std::string& text) {
  flush();
  print_text(server::wrapped(text, width_, "# ", "# "));
}

void TableWriter::write(const Row& row) {
  constexpr size_t most_held = 500;
  if (width_ > 0) {
    if (held_ && (held_->count() == most_held || !held_->takes(row))) flush();
    return (held_ ? *held_ : held_.emplace(most_held, Sheet::Choice::ends)).add(row);
  }
  const auto alike = [](const Column& a, const Column& b) {
    return a.name == b.name && a.width == b.width;
  };
  text_.clear();
  if (!std::ranges::equal(row, columns_, alike)) {
    columns_ = row;
    std::string heading;
    append_line(row, &Column::name, heading);
    if (heading != heading_) text_ = (heading_.empty() ? "" : "\n") + heading;
    heading_ = std::move(heading);
  }
  append_line(row, &Column::text, text_);
  print_text(text_);
}

void print_fact(const std::string& name, int name_width, const std::string& value) {
  if (value.empty()) return;
  print_text(server::wrapped(terminal_text(value), server::terminal_width(stdout),
                             fmt::format("{:<{}} ", name, name_width),
                             std::string(name_width + 1, ' ')));
}

void print_record(const Message& message, Format format, const FieldFilter& wanted) {
  if (format == Format::json) return fmt::print("{{{}}}\n", json_members(message, wanted));
  std::vector<Cell> cells;
  flatten(message, cells, wanted);
  if (format == Format::csv) return CsvWriter().write(cells);
  for (const Cell& cell : cells) print_fact(cell.name, record_name_width, cell.value);
}

std::string supported_digits(double value, double error, int most) {
  if (!(std::abs(value) > 3 * error)) return "0";
  const double decimals =
      error > 0 ? std::floor(std::log10(std::abs(value))) - std::ceil(std::log10(error)) : 15;
  return fmt::format("{:.{}e}", value, static_cast<int>(std::clamp(decimals, 0.0, most - 1.0)));
}

std::string error_text(double error) {
  if (!(error > 0) || !std::isfinite(error)) return fmt::to_string(error);
  const double power = std::pow(10, std::floor(std::log10(error)));
  return fmt::format("{:.0e}", power > 0 ? std::ceil(error / power * (1 - 1e-12)) * power : error);
}

std::string shown_error(std::initializer_list<double> values, double error) {
  double rounding = 0;
  for (const double value : values) {
    const double shown = std::strtod(supported_digits(value, error).c_str(), nullptr);
    rounding = std::max(rounding, std::abs(shown - value));
  }
  return error_text(error > 0 ? error + rounding : error);
}

std::string estimate_text(double value, double error) {
  if (error == 0) return supported_digits(value, error);
  if (!(std::abs(value) > 3 * error)) return "<" + error_text(std::abs(value) + error);
  return fmt::format("{} ±{}", supported_digits(value, error), shown_error({value}, error));
}

}  // namespace rwz::client
