#include "client/input/trajectory_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "client/input/text_input.hpp"
#include "rwz/errors.hpp"

namespace rwz::client {
namespace {

constexpr const char* column_advice =
    "name the columns in a line above the rows, or with --columns, such as --columns t,r,phi or "
    "--columns t,_,r,phi";

struct Heading {
  TrajectoryHeader header;
  Cursor at;
};

size_t fields_needed(const TrajectoryHeader& header) {
  return std::ranges::max(header.columns) + 1;
}

// Of t, r and φ, how many the fields have a number for.
std::ptrdiff_t numbers_in(const TrajectoryHeader& header, const Fields& fields) {
  return std::ranges::count_if(header.columns, [&](size_t column) {
    return column < fields.size() && read_number(fields[column]);
  });
}

// Whether a line is a row, sound or not, rather than a title: most of its fields are numbers.
bool is_mostly_numbers(const Cursor& line) {
  return std::ranges::any_of(delimiters, [&](char delimiter) {
    Fields fields = Cursor(line).take(delimiter);
    std::erase(fields, "");
    const auto numbers = std::ranges::count_if(fields, [](const std::string& field) {
      return read_number(field) || among(" nan -nan na inf -inf ", lower_case(field));
    });
    return numbers >= 2 && 2 * numbers > std::ssize(fields);
  });
}

// pandas and R write each row's name first, and no heading for it. pandas then indents the header
// alone, and R quotes the names.
bool leads_with_row_name(const Heading& heading, const Cursor& row, const Fields& fields) {
  const std::string_view names = heading.at.current();
  if (heading.header.open_ended || is_comment(names) ||
      fields.size() != heading.header.names.size() + 1 ||
      fields[0].find_first_not_of("0123456789") != std::string::npos)
    return false;
  return (names.find_first_of(" \t") == 0 && row.current().find_first_of(" \t") != 0) ||
         (names.starts_with('"') && row.current().starts_with('"'));
}

// The layout under which this row has the most of its numbers, and then the header's length. A
// comment may mention t, r and phi in passing, so it must have that length.
std::optional<TrajectoryLayout> layout_for(const Heading& heading, const Cursor& row) {
  std::optional<TrajectoryLayout> best;
  std::array<std::ptrdiff_t, 3> best_score{-1, 0, 0};
  for (const char delimiter : delimiters) {
    TrajectoryHeader header = heading.header;
    const Fields all = Cursor(row).take(delimiter);
    const Fields fields = without_empty_end(all);
    if (leads_with_row_name(heading, row, fields)) {
      header.names.insert(header.names.begin(), "");
      for (size_t& column : header.columns) ++column;
    }
    const size_t width = std::max(header.names.size(), header.open_ended ? fields.size() : 0);
    const bool fits = header.open_ended ? fields.size() >= fields_needed(header)
                                        : fields.size() <= width && all.size() >= width;
    const std::array<std::ptrdiff_t, 3> score{numbers_in(header, fields), fits ? 1 : 0,
                                              delimiter == header.delimiter ? 1 : 0};
    if (score <= best_score || (!fits && (header.open_ended || is_comment(heading.at.current()))))
      continue;
    best_score = score;
    size_t least = std::min(fields.size(), width);
    while (least > 0 && !read_number(fields[least - 1])) --least;
    // A first row that is short of a number would have its columns shifted.
    if (!fits && delimiter == ' ' && least == fields.size() && least > fields_needed(header))
      least = width;
    least = std::max(least, fields_needed(header));
    best = TrajectoryLayout{std::move(header), heading.at.line(), row, delimiter, least, width};
  }
  return best;
}

[[noreturn]] void refuse_unnamed_rows(const Cursor& row, const std::vector<Heading>& headings,
                                      const std::optional<Cursor>& above) {
  const std::string missing = above ? missing_coordinates(above->current()) : "";
  std::string hint;
  if (!headings.empty())
    hint = fmt::format("; they do not line up with line {}", headings.back().at.line());
  else if (above && !missing.empty())
    hint = fmt::format("; line {} has no name for {}", above->line(), missing);
  throw InvalidInput(
      fmt::format("line {} has numbers, but nothing says which are t, r and phi{}; {}", row.line(),
                  hint, column_advice));
}

// Under a header, a line that is no comment is a row, unless it gives the units.
bool take_units_line(const Cursor& line, std::vector<Heading>& headings) {
  bool taken = false;
  for (Heading& heading : headings) {
    const Fields fields = names_in(line.current(), heading.header.delimiter);
    const bool fits = !is_comment(line.current()) || fields.size() == heading.header.names.size();
    taken = (fits && take_unit_row(fields, heading.header)) || taken;
  }
  return taken;
}

// The header is the one that the first row fits best, then one that is no comment, then the last.
std::optional<TrajectoryLayout> best_of(const std::vector<Heading>& headings, const Cursor& row) {
  std::optional<TrajectoryLayout> best;
  std::array<bool, 3> best_score{};
  for (const Heading& heading : headings) {
    auto layout = layout_for(heading, row);
    if (!layout) continue;
    const Fields fields = without_empty_end(Cursor(row).take(layout->delimiter));
    const std::array score{!is_comment(heading.at.current()),
                           numbers_in(layout->header, fields) == 3,
                           fields.size() == layout->most_fields};
    const bool other_split = best && best->header_line == layout->header_line;
    if (score < best_score || (score == best_score && other_split)) continue;
    best_score = score;
    best = std::move(layout);
  }
  return best;
}

TrajectoryLayout layout_by_header(const PlainTable& start) {
  constexpr size_t most_headings = 40;
  constexpr size_t most_numbered_names = 100;  // rows that were commented out look like them
  std::vector<Heading> headings;
  std::vector<std::string> numbered_names;
  std::optional<Cursor> above;
  for (Cursor at(start); !at.at_end(); at.next_line()) {
    std::vector<TrajectoryHeader> found = read_trajectory_headers(at.current());
    if (const auto name = is_comment(at.current()) ? numbered_name_in(at.current()) : std::nullopt;
        name && found.empty() && numbered_names.size() < most_numbered_names) {
      numbered_names.push_back(*name);
      if (auto header = trajectory_header_of(numbered_names, ' '); header && header->open_ended)
        found.push_back(std::move(*header));
    } else if (!name) {
      numbered_names.clear();
    }
    if (found.empty() && !take_units_line(at, headings) && !at.skippable()) {
      const bool headed = !headings.empty() && !is_comment(headings.back().at.current());
      auto layout = best_of(headings, at);
      const bool numbers =
          is_mostly_numbers(at) ||
          (layout && numbers_in(layout->header, Cursor(at).take(layout->delimiter)) > 0);
      if (layout && (headed || numbers)) return *layout;
      if (numbers) refuse_unnamed_rows(at, headings, above);
      // A header in a comment stands right above its rows.
      headings.clear();
    }
    if (headings.size() > most_headings) headings.erase(headings.begin(), headings.end() - 8);
    for (TrajectoryHeader& header : found) headings.push_back({std::move(header), at});
    if (!trimmed(at.current()).empty()) above = at;
  }
  if (headings.empty())
    throw InvalidInput(fmt::format("it has no header with t, r and phi; {}", column_advice));
  throw InvalidInput(
      fmt::format("there are no rows below the header in line {}", headings.back().at.line()));
}

TrajectoryLayout layout_by_flag(const PlainTable& start, const std::string& columns) {
  const char separator = columns.find(',') == std::string::npos ? ' ' : ',';
  auto header = trajectory_header_of(names_in(columns, separator), ' ');
  if (!header || !header->problem.empty()) {
    throw InvalidInput(
        fmt::format("columns = {} is not allowed: {}", columns,
                    header ? header->problem : "it must name t, r and phi, as in t,_,r,phi"));
  }
  header->open_ended = true;
  std::optional<Cursor> first_row;
  for (Cursor at(start); !at.at_end(); at.next_line()) {
    if (at.skippable()) continue;
    if (!first_row && is_mostly_numbers(at)) first_row = at;
    auto layout = layout_for({*header, at}, at);
    if (!layout) continue;
    const auto numbers = numbers_in(*header, Cursor(at).take(layout->delimiter));
    if (!first_row && numbers >= 2) first_row = at;
    if (numbers < 3) continue;
    // The rows before this one are bad, and must be refused.
    layout->body = first_row.value_or(at);
    layout->header_line = 0;
    return *layout;
  }
  throw InvalidInput(fmt::format("no line has numbers for the columns {}", columns));
}

}  // namespace

TrajectoryLayout find_trajectory_layout(const PlainTable& start, const std::string& columns) {
  TrajectoryLayout layout =
      columns.empty() ? layout_by_header(start) : layout_by_flag(start, columns);
  if (!layout.header.problem.empty())
    throw InvalidInput(fmt::format("line {}: {}", layout.header_line, layout.header.problem));
  return layout;
}

}  // namespace rwz::client
