#include "client/input/trajectory_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "client/input/text_input.hpp"
#include "server/support/growing_table.hpp"

namespace rwz::client {
namespace {

// Whether a line is a row with no quotes and no comment, as nearly all are. A header may start
// with a digit too, as in 1:t.
bool is_plain_row(std::string_view line) {
  constexpr size_t none = std::string_view::npos;
  const size_t start = line.find_first_not_of(" \t");
  if (start == none) return false;
  const size_t digit = start + (line[start] == '-' ? 1 : 0);
  return digit < line.size() && line[digit] >= '0' && line[digit] <= '9' &&
         line.find('"') == none && line.find('#') == none && line.find(':') == none;
}

}  // namespace

void TrajectoryRowReader::refuse(const std::string& cause) const {
  throw InvalidInput(fmt::format("line {}: {}", line_, cause));
}

// As take_fields() does, but with no copies.
void TrajectoryRowReader::split_plain(std::string_view line) {
  fields_.clear();
  const bool blanks = layout_.delimiter == ' ';
  for (size_t start = 0; start <= line.size();) {
    size_t end = start;
    if (blanks) {
      while (end < line.size() && line[end] != ' ' && line[end] != '\t') ++end;
    } else {
      end = std::min(line.find(layout_.delimiter, start), line.size());
    }
    if (!blanks || end > start) fields_.push_back(trimmed(line.substr(start, end - start)));
    start = end + 1;
  }
}

// As in files that were joined.
bool TrajectoryRowReader::is_header_again(std::string_view line) const {
  const std::vector<TrajectoryHeader> again = read_trajectory_headers(line);
  const TrajectoryHeader& header = layout_.header;
  bool other = false;
  for (const TrajectoryHeader& next : again) {
    const bool but_row_names = header.names.front().empty() &&
                               next.names == Fields(header.names.begin() + 1, header.names.end());
    const bool same = next.problem.empty() && (next.columns == header.columns || but_row_names);
    // --columns overrules any header.
    if (same || layout_.header_line == 0) return true;
    other = other || !is_comment(line) || next.names.size() == header.names.size();
  }
  if (other) {
    refuse(fmt::format("it names other columns or units than line {}; split the file",
                       layout_.header_line));
  }
  return false;
}

// A field too many or too few would shift the others.
void TrajectoryRowReader::line_up() {
  const size_t most = layout_.most_fields;
  while (fields_.size() > most && fields_.back().empty()) fields_.pop_back();
  // Runs of tabs may only align the columns.
  if (fields_.size() > most && layout_.delimiter == '\t') std::erase(fields_, "");
  const size_t found = fields_.size();
  // A text at the end may hold blanks.
  const bool long_text = found > most && layout_.delimiter == ' ' && layout_.least_fields < most &&
                         !read_number(fields_[layout_.least_fields]);
  if ((found >= layout_.least_fields && found <= most) || long_text) return;
  refuse(fmt::format("it has {} field{}, but {} {}{}", found, found == 1 ? "" : "s",
                     layout_.header.open_ended ? "the first row has" : "the header has", most,
                     found > most && layout_.delimiter == ','
                         ? "; numbers with decimal commas need quotes, or semicolons between them"
                         : ""));
}

double TrajectoryRowReader::number(size_t axis) {
  const std::string_view text = fields_[layout_.header.columns.at(axis)];
  const char* end = text.data() + text.size();
  WrittenNumber written{0, '\0', false};
  const auto [stop, error] = std::from_chars(text.data(), end, written.value);
  if (error == std::errc() && stop == end && std::isfinite(written.value)) {
    if (point_line_ == 0 && text.find('.') != std::string_view::npos) written.mark = '.';
  } else if (const auto other = read_number(text)) {
    written = *other;
  } else if (text.empty()) {
    refuse(fmt::format("{} is missing", coordinate_names.at(axis)));
  } else {
    refuse(fmt::format("{} = {} is not a number", coordinate_names.at(axis),
                       text.size() < 100 ? text : "..."));
  }
  if (written.mark == '.' && point_line_ == 0) point_line_ = line_;
  if (written.mark == ',' && comma_line_ == 0) comma_line_ = line_;
  sure_of_commas_ = sure_of_commas_ || (written.mark == ',' && !written.grouped);
  if (point_line_ != 0 && comma_line_ != 0) {
    refuse(fmt::format(
        "{} = {} is ambiguous, as line {} has a number with a '{}'; write all numbers with one "
        "decimal mark, and with nothing between the thousands",
        coordinate_names.at(axis), text, written.mark == ',' ? point_line_ : comma_line_,
        written.mark == ',' ? '.' : ','));
  }
  return written.value;
}

void TrajectoryRowReader::add_row() {
  line_up();
  server::make_room(table_, 1);
  table_.t.push_back(number(0));
  table_.r.push_back(number(1));
  table_.phi.push_back(number(2));
  lines_.add(line_);
}

void TrajectoryRowReader::read(Cursor at, std::int64_t lines_before) {
  while (!at.at_end()) {
    line_ = lines_before + at.line();
    const std::string_view line = at.current();
    if (is_plain_row(line)) {
      split_plain(line);
      add_row();
      at.next_line();
      continue;
    }
    const Cursor start = at;
    if (at.skippable()) {
      is_header_again(line);
      at.next_line();
      continue;
    }
    const Fields fields = at.take(layout_.delimiter);
    const size_t time = layout_.header.columns[0];
    if ((time >= fields.size() || !read_number(fields[time])) && is_header_again(line)) continue;
    const bool swallows = std::ranges::any_of(fields, [&](const std::string& field) {
      return std::ranges::count(field.substr(std::min(field.find('\n'), field.size())),
                                layout_.delimiter) +
                 1 >=
             std::ssize(fields);
    });
    if (swallows && at.line() > start.line() + 1 && layout_.delimiter != ' ')
      refuse("a quote runs on into the next rows; close it");
    fields_.assign(fields.begin(), fields.end());
    add_row();
  }
}

bool TrajectoryRowReader::finish() const {
  if (comma_line_ != 0 && !sure_of_commas_) {
    throw InvalidInput(
        fmt::format("line {}: its comma may be a decimal mark or separate thousands; write the "
                    "numbers with decimal points",
                    comma_line_));
  }
  return comma_line_ != 0;
}

}  // namespace rwz::client
