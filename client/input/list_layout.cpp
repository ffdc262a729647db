#include "client/input/list_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "client/input/text_input.hpp"
#include "rwz/errors.hpp"

namespace rwz::client {
namespace {

constexpr int max_lines_above_rows = 10'000;
constexpr size_t max_candidates = 40;
constexpr const char* naming_advice =
    "name the columns in a line above it, or with --columns: radius; p,e; energy,angular_momentum; "
    "periastron,apastron; or velocity,impact_parameter";

bool is_number(const std::string& field) { return read_number(field).has_value(); }

ptrdiff_t count_filled(const Fields& fields) {
  return std::ssize(fields) - std::ranges::count(fields, "");
}

// Whether the orbit's columns hold numbers, if they start at this field.
bool holds_orbit(const ListHeader& header, const Fields& fields, size_t first = 0) {
  bool any = false;
  for (size_t k = 0; k < header.names.size() && first + k < fields.size(); ++k) {
    const Meaning meaning = header.meanings[k];
    if (!(names_orbit(meaning) || meaning == Meaning::tortoise) || fields[first + k].empty())
      continue;
    if (!is_number(fields[first + k])) return false;
    any = true;
  }
  return any;
}

// pandas and R write each row's name first, and no heading for it. pandas then indents the header
// alone, and R quotes the names.
bool has_row_names(const Layout& layout, std::string_view header, const Cursor& row) {
  const Fields fields = Cursor(row).take(layout.delimiter);
  const size_t count = layout.header.names.size();
  const bool one_more =
      fields.size() == count + 1 ||
      (fields.size() > count + 1 && layout.delimiter == ' ' && !is_number(fields[count]));
  if (layout.commented || !one_more || !holds_orbit(layout.header, fields, 1)) return false;
  const auto indented = [](std::string_view line) {
    return line.starts_with(' ') || line.starts_with('\t');
  };
  const bool name =
      fields[0].find_first_not_of("0123456789") == std::string::npos || !is_number(fields[0]);
  return name && ((indented(header) && !indented(row.current())) ||
                  (header.starts_with('"') && row.current().starts_with('"') &&
                   (fields.size() < 2 ||
                    row.current().find('"' + fields[1] + '"', 1) == std::string_view::npos)));
}

void add_row_names(ListHeader& header) {
  header.names.insert(header.names.begin(), "");
  header.meanings.insert(header.meanings.begin(), Meaning::label);
}

enum Fit { no_row, other_length, same_length };

Fit fit_of(const ListHeader& header, const Fields& fields) {
  Fields filled = fields;
  std::erase(filled, "");
  ListHeader named{{}, {}};
  for (size_t k = 0; k < header.names.size(); ++k) {
    if (header.names[k].empty()) continue;
    named.names.push_back(header.names[k]);
    named.meanings.push_back(header.meanings[k]);
  }
  if (filled.size() == named.names.size() && holds_orbit(named, filled)) return same_length;
  if (!holds_orbit(header, fields)) return no_row;
  const size_t count = header.names.size();
  // A text at the end may hold blanks.
  const bool longer = fields.size() > count && header.meanings.back() == Meaning::label &&
                      !is_number(fields[count - 1]);
  return fields.size() == count || without_empty_end(fields).size() == count || longer
             ? same_length
             : other_length;
}

struct Candidate {
  Layout layout;
  std::string_view line;
};

// A title or a comment can mention p and e too. The header is the candidate that this row fits
// best, then one that is no comment, then the last. A comment must fit exactly. NumPy's header need
// not share the rows' delimiter.
std::optional<Layout> best_layout(const std::vector<Candidate>& candidates, const Cursor& row) {
  std::optional<Layout> best;
  std::array<int, 3> best_score{no_row, 2, 0};
  for (const Candidate& candidate : candidates) {
    for (const char delimiter : delimiters) {
      Layout layout = candidate.layout;
      ListHeader& header = layout.header;
      layout.delimiter = delimiter;
      if (has_row_names(layout, candidate.line, row)) add_row_names(header);
      const Fit fit = fit_of(header, Cursor(row).take(delimiter));
      const std::array<int, 3> score{fit, layout.commented ? 0 : 1,
                                     delimiter == header.delimiter ? 1 : 0};
      if (score < best_score || (layout.commented && fit != same_length)) continue;
      best_score = score;
      best = std::move(layout);
    }
  }
  return best;
}

bool all_numbers(const Cursor& row) {
  return std::ranges::any_of(delimiters, [&](char delimiter) {
    return std::ranges::all_of(without_empty_end(Cursor(row).take(delimiter)), is_number);
  });
}

// Under a header, a row such as "km,1" or "[M] [-]" gives its units.
void take_units(Layout& layout) {
  Cursor at = layout.body;
  while (!at.at_end() && at.skippable()) at.next_line();
  const Fields units = at.take(layout.delimiter);
  ListHeader& header = layout.header;
  std::string problem;
  bool any = false;
  for (size_t k = 0; k < std::min(units.size(), header.names.size()); ++k) {
    if (!names_orbit(header.meanings[k])) continue;
    const std::string unit = read_name("x/" + units[k]).unit;
    const bool natural = is_natural_unit(header.meanings[k], unit);
    if (!natural && !is_foreign_length(unit) && units[k].find_first_of("[(") != 0) return;
    any = any || !(units[k].empty() || is_number(units[k]));
    if (!natural) problem = foreign_unit_problem(header.names[k], unit);
  }
  if (!any) return;
  layout.body = at;
  if (header.problem.empty()) header.problem = problem;
}

Layout layout_from_header(const PlainTable& table) {
  std::vector<Candidate> candidates;
  std::vector<std::string_view> above;
  const auto finish = [&](Layout layout) {
    for (size_t k = 0; k < above.size(); ++k) {
      if (table.original_line(static_cast<int>(k) + 1) != layout.header_line)
        layout.preamble.append(above[k]) += '\n';
    }
    take_units(layout);
    return layout;
  };
  for (Cursor at(table); !at.at_end() && above.size() < max_lines_above_rows; at.next_line()) {
    if (!at.skippable()) {
      if (auto layout = best_layout(candidates, at)) return finish(*layout);
      // A header in a comment stands right above its rows.
      const bool numbers = all_numbers(at);
      const std::string unfit =
          !numbers              ? ""
          : !candidates.empty() ? fmt::format("; they do not line up with line {}",
                                              candidates.back().layout.header_line)
          : !above.empty() && !above.back().empty()
              ? "; the line above has no radius, and no pair of names that go together"
              : "";
      std::erase_if(candidates,
                    [](const Candidate& candidate) { return candidate.layout.commented; });
      if (candidates.empty() && numbers) {
        throw InvalidInput(fmt::format("line {} has numbers, but nothing says what they are{}; {}",
                                       at.line(), unfit, naming_advice));
      }
    }
    for (const ListHeader& header : read_headers(at.current())) {
      if (candidates.size() == max_candidates) candidates.erase(candidates.begin());
      candidates.push_back(
          {{header, at.line(), is_comment(at.current()), at, header.delimiter}, at.current()});
      candidates.back().layout.body.next_line();
    }
    above.push_back(at.current());
  }
  if (candidates.empty()) throw InvalidInput(fmt::format("it has no header; {}", naming_advice));
  return finish(candidates.back().layout);
}

// The columns beyond those named keep the file's own headings. They are labels, unless they would
// change the physics.
void add_other_columns(size_t count, std::string_view heading, Layout& layout) {
  ListHeader& header = layout.header;
  ListHeader own{Fields(count), std::vector(count, Meaning::label)};
  for (const char delimiter : {' ', layout.delimiter}) {
    if (Fields names = names_in(heading, delimiter); names.size() == count)
      own = header_of(std::move(names), delimiter);
  }
  for (size_t k = header.names.size(); k < count; ++k) {
    const Meaning meaning = own.meanings[k];
    const bool eccentric =
        meaning == Meaning::e && header.count(Meaning::radius) > 0 && header.count(meaning) == 0;
    header.names.push_back(own.names[k]);
    header.meanings.push_back((names_orbit(meaning) && !eccentric) || meaning == Meaning::tortoise
                                  ? Meaning::label
                                  : meaning);
  }
}

// The delimiter that gives as many fields as the file's own heading has; else just the columns
// named; else more. Nothing if the line is no row.
std::optional<char> delimiter_for(const ListHeader& header, const Cursor& row,
                                  std::string_view heading) {
  std::optional<char> best;
  int best_score = 0;
  for (const char delimiter : delimiters) {
    const Fields fields = without_empty_end(Cursor(row).take(delimiter));
    if (fields.size() < header.names.size() || !holds_orbit(header, fields)) continue;
    const bool as_heading =
        fields.size() > 1 && names_in(heading, delimiter).size() == fields.size();
    const int score = as_heading ? 3 : fields.size() == header.names.size() ? 2 : 1;
    if (score > best_score) best = delimiter;
    best_score = std::max(best_score, score);
  }
  return best;
}

// A line that is no row may be a bad one, and not a title or a heading.
bool is_bad_row(const ListHeader& header, const Cursor& row) {
  return std::ranges::any_of(delimiters, [&](char delimiter) {
    const Fields fields = Cursor(row).take(delimiter);
    for (size_t k = 0; k < std::min(fields.size(), header.names.size()); ++k) {
      const std::string text = lower_case(fields[k]);
      const bool numeric = text.find_first_of("0123456789+-.#") == 0 || text == "nan" ||
                           text == "na" || text == "inf";
      if (names_orbit(header.meanings[k]) && numeric) return true;
    }
    return false;
  });
}

void refuse_possible_decimal_commas(const Layout& layout, const Cursor& row,
                                    std::string_view heading) {
  const Fields fields = without_empty_end(Cursor(row).take(','));
  const size_t named = layout.header.names.size();
  const auto whole = [](const std::string& field) {
    return field.find_first_not_of("0123456789-") == std::string::npos;
  };
  if (layout.delimiter == ',' && fields.size() > named && fields.size() <= 2 * named &&
      std::ranges::all_of(fields, whole) && names_in(heading, ',').size() != fields.size()) {
    throw InvalidInput(
        fmt::format("line {} has {} whole numbers, which may be fewer numbers with decimal commas; "
                    "name every column with --columns, or put semicolons between the fields",
                    row.line(), fields.size()));
  }
}

Layout layout_from_flag(const PlainTable& table, const std::string& columns) {
  const std::vector<ListHeader> headers = read_headers(columns);
  if (headers.empty())
    throw InvalidInput(fmt::format("columns = {} is not allowed: it names no orbit", columns));
  Layout layout{headers.back(), 0, false, Cursor(table)};
  if (!layout.header.problem.empty())
    throw InvalidInput(
        fmt::format("columns = {} is not allowed: {}", columns, layout.header.problem));
  std::string_view heading;
  bool in_rows = false;
  for (Cursor at(table); !at.at_end() && at.line() < max_lines_above_rows; at.next_line()) {
    if (at.skippable()) {
      if (is_comment(at.current()) && !in_rows) heading = at.current();
      continue;
    }
    const std::optional<char> delimiter = delimiter_for(layout.header, at, heading);
    if (!delimiter) {
      in_rows = in_rows || is_bad_row(layout.header, at);
      if (in_rows) continue;
      heading = at.current();
      (layout.body = at).next_line();
      continue;
    }
    layout.delimiter = *delimiter;
    refuse_possible_decimal_commas(layout, at, heading);
    const size_t count = without_empty_end(Cursor(at).take(*delimiter)).size();
    // The rows' names are no column, unless the flag counts them as one.
    Layout whole = layout;
    add_other_columns(count - 1, heading, whole);
    if (!is_comment(heading) && names_in(heading, *delimiter).size() == count - 1 &&
        has_row_names(whole, heading, at)) {
      add_row_names(whole.header);
      return whole;
    }
    add_other_columns(count, heading, layout);
    return layout;
  }
  throw InvalidInput(fmt::format("no line has numbers for the columns {}", columns));
}

}  // namespace

Fields without_empty_end(Fields fields) {
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

bool Cursor::skippable() const {
  const std::string_view line = current();
  const bool rule =
      line.find("--") != std::string_view::npos || line.find("==") != std::string_view::npos;
  // R and Julia print each column's type under its name.
  const bool types = trimmed(line).starts_with("<dbl>") || trimmed(line).starts_with("<num>") ||
                     trimmed(line).starts_with("Float64");
  return types || is_comment(line) ||
         line.find_first_not_of(rule ? "\t;,|& \"-=+:" : "\t;,|& \"") == std::string_view::npos;
}

void Cursor::next_line() {
  rest_.remove_prefix(std::min(current().size() + 1, rest_.size()));
  ++line_;
}

Fields Cursor::take(char delimiter) {
  const char* start = rest_.data();
  Fields fields = take_fields(rest_, delimiter);
  line_ += static_cast<int>(std::count(start, rest_.data(), '\n'));
  return fields;
}

std::vector<int> commented_rows(const Layout& layout) {
  std::vector<int> lines;
  const ListHeader& header = layout.header;
  for (Cursor at = layout.body; !at.at_end() && header.meanings.front() == Meaning::label;
       at.next_line()) {
    if (!is_comment(at.current())) continue;
    const Fields fields = Cursor(at).take(layout.delimiter);
    if (fields.size() == header.names.size() && holds_orbit(header, fields))
      lines.push_back(at.line());
  }
  return lines;
}

Layout find_layout(const PlainTable& table, const std::string& columns) {
  return columns.empty() ? layout_from_header(table) : layout_from_flag(table, columns);
}

void for_each_row(const Layout& layout, const std::function<void(int, Fields&)>& visit) {
  const ListHeader& header = layout.header;
  // Without the column of the rows' names.
  const std::vector<Meaning> meanings(
      header.meanings.begin() + (header.names.front().empty() ? 1 : 0), header.meanings.end());
  for (Cursor at = layout.body; !at.at_end();) {
    const Cursor start = at;
    const bool skippable = at.skippable();
    Fields fields;
    skippable ? at.next_line() : static_cast<void>(fields = at.take(layout.delimiter));
    bool row = !skippable;
    if (skippable ? layout.commented : !holds_orbit(header, fields)) {
      const std::vector<ListHeader> again = read_headers(start.current());
      const bool same = std::ranges::any_of(again, [&](const ListHeader& other) {
        return (other.meanings == header.meanings || other.meanings == meanings) &&
               other.problem.empty();
      });
      const bool another = std::ranges::any_of(again, [&](const ListHeader& other) {
        return count_filled(other.names) == count_filled(header.names) ||
               other.count(Meaning::label) == 0;
      });
      if (another && !same) {
        throw InvalidInput(fmt::format(
            "line {} names other columns than {}; split the list", start.line(),
            layout.header_line > 0 ? fmt::format("line {}", layout.header_line) : "--columns"));
      }
      row = row && !same;
    }
    if (row) visit(start.line(), fields);
  }
}

}  // namespace rwz::client
