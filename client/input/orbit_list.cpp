#include "client/input/orbit_list.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <iostream>
#include <set>
#include <utility>

#include "client/input/orbit_names.hpp"
#include "client/input/row_reader.hpp"
#include "client/input/text_input.hpp"
#include "rwz/errors.hpp"

namespace rwz::client {
namespace {

constexpr size_t max_list_bytes = 64 << 20;
constexpr size_t max_columns = 200;

// '=' and ':' are words of their own.
Fields words_of(std::string text) {
  replace_all(text, "=", " = ");
  replace_all(text, ":", " : ");
  std::ranges::replace_if(
      text,
      [](char c) { return std::string_view("\n,;#%!{}'\"$").find(c) != std::string_view::npos; },
      ' ');
  for (const char* bracket : {"[", "("}) replace_all(text, bracket, " in ");
  for (const char* bracket : {"]", ")", ". "}) replace_all(text, bracket, " ");
  std::string_view rest = text;
  return take_fields(rest, ' ');
}

// The lines above the rows may give a unit, as in "r is in km" or ECSV's "name: r, unit: km", or a
// spin, as in "a = 0.9".
void check_preamble(const Layout& layout, OrbitList& list) {
  static const std::set<std::string> links{"=",  ":",    "in",    "is",    "are",
                                           "of", "unit", "units", "given", "measured"};
  const Fields words = words_of(layout.preamble);
  for (size_t k = 0; k < words.size(); ++k) {
    size_t value = k + 1;
    while (value < words.size() && value < k + 8 && links.contains(lower_case(words[value])))
      ++value;
    if (value == k + 1 || value == words.size()) continue;
    const ColumnName name = read_name(words[k]);
    const auto number = read_number(words[value]);
    if (name.meaning == Meaning::spin && number && number->value != 0)
      list.warnings.push_back(fmt::format("a line above the rows has {} = {}, but {}", words[k],
                                          words[value], no_spin));
    const bool column = is_length(name.meaning) && layout.header.count(name.meaning) > 0;
    const bool lengths = name.word == "units" || name.word == "lengths" || name.word == "radii";
    const std::string unit = read_name("x/" + words[value]).unit;
    const bool declared =
        column && lower_case(words[k + 1]) == "unit" && !is_natural_unit(name.meaning, unit);
    if (!declared && !((column || lengths) && is_foreign_length(unit))) continue;
    const auto length = std::ranges::find_if(layout.header.meanings, [&](Meaning meaning) {
      return column ? meaning == name.meaning : is_length(meaning);
    });
    if (length != layout.header.meanings.end())
      throw InvalidInput(
          foreign_unit_problem(layout.header.names[length - layout.header.meanings.begin()], unit));
  }
}

std::string reading_text(const Layout& layout, const ListHeader& header,
                         const v1::SweepSpec& sweep) {
  Fields parts;
  for (size_t k = 0; k < header.names.size(); ++k) {
    if (header.meanings[k] == Meaning::label) continue;
    const std::string meaning = meaning_text(header.meanings[k]);
    parts.push_back(fmt::format("column {}{} as {}", k + 1,
                                header.names[k] == meaning ? "" : " (" + header.names[k] + ")",
                                meaning));
  }
  constexpr int most_labels = 6;
  const auto& labels = sweep.label_names();
  const int more = labels.size() - most_labels;
  return fmt::format(
      "by {}, read {}{}{}{}",
      layout.header_line > 0 ? fmt::format("line {}", layout.header_line) : "--columns",
      fmt::join(parts, ", "), labels.empty() ? "" : "; labels: ",
      fmt::join(labels.begin(), more > 0 ? labels.begin() + most_labels : labels.end(), ", "),
      more > 0 ? fmt::format(" and {} more", more) : "");
}

// Rows that the rules of comments and of quotes may have swallowed.
void check_lost_rows(const Layout& layout, OrbitList& list) {
  if (const std::vector<int> lines = commented_rows(layout); !lines.empty()) {
    list.warnings.push_back(fmt::format(
        "line {}{} looks like a row, but is skipped as a comment; if its label starts with that "
        "sign, put the label in quotes",
        lines.front(), lines.size() > 1 ? fmt::format(", like {} more,", lines.size() - 1) : ""));
  }
  for (const v1::SweepSpec::Row& row : list.sweep.rows()) {
    const bool swallows = std::ranges::any_of(row.labels(), [&](const std::string& label) {
      return layout.delimiter != ' ' &&
             label.find(layout.delimiter, label.find('\n')) != std::string::npos;
    });
    if (!swallows) continue;
    list.warnings.push_back(fmt::format(
        "a quote in line {} runs on into the next, which is then part of a label and no row",
        row.line()));
    break;
  }
}

void check_encoding(OrbitList& list) {
  const auto warn = [&](const auto& texts) {
    const auto found = std::find_if(texts.begin(), texts.end(), [](const std::string& text) {
      return std::ranges::any_of(text, [](char c) { return static_cast<unsigned char>(c) > 127; });
    });
    if (found == texts.end()) return false;
    list.warnings.push_back(
        fmt::format("its encoding is unknown, and was taken to be Windows-1252, so labels such as "
                    "\"{}\" may be garbled; save it as UTF-8",
                    *found));
    return true;
  };
  if (warn(list.sweep.label_names())) return;
  for (const v1::SweepSpec::Row& row : list.sweep.rows()) {
    if (warn(row.labels())) return;
  }
}

}  // namespace

OrbitList parse_orbit_list(std::string bytes, const std::string& columns) {
  DecodedText decoded = decode_text(std::exchange(bytes, {}));
  const PlainTable table = without_markup(std::move(decoded.text));
  const Layout layout = find_layout(table, columns);
  if (!layout.header.problem.empty())
    throw InvalidInput(fmt::format("line {}: {}", layout.header_line, layout.header.problem));
  if (layout.header.names.size() > max_columns)
    throw InvalidInput(fmt::format("it has more than the limit of {} columns", max_columns));
  OrbitList list;
  check_preamble(layout, list);

  const RowReader reader(layout);
  const Fields& names = reader.header().names;
  for (size_t k = 0; k < names.size(); ++k) {
    if (reader.is_shown(k))
      list.sweep.add_label_names(names[k].empty() ? fmt::format("column{}", k + 1) : names[k]);
  }
  for_each_row(layout, [&](int line, Fields& fields) {
    v1::SweepSpec::Row& row = *list.sweep.add_rows();
    row.set_line(line);
    reader.read(fields, row);
  });
  if (list.sweep.rows().empty())
    throw InvalidInput(
        fmt::format("there are no orbits below the header in line {}", layout.header_line));
  list.reading = reading_text(layout, reader.header(), list.sweep);
  if (reader.has_decimal_commas()) list.reading += "; a comma is the decimal mark";
  check_lost_rows(layout, list);
  if (decoded.guessed) check_encoding(list);
  return list;
}

OrbitList read_orbit_list(const std::string& file, const std::string& columns) {
  try {
    std::ifstream named;
    if (file != "-") named.open(file, std::ios::binary);
    std::istream& input = file == "-" ? std::cin : named;
    std::string bytes;
    for (std::array<char, 65536> buffer{}; input.good();
         bytes.append(buffer.data(), input.gcount())) {
      if (bytes.size() > max_list_bytes)
        throw InvalidInput(
            fmt::format("it is larger than the limit of {} MB", max_list_bytes >> 20));
      input.read(buffer.data(), buffer.size());
    }
    if (!input.eof())
      throw InvalidInput(fmt::format("it cannot be read: {}", std::strerror(errno)));
    return parse_orbit_list(std::move(bytes), columns);
  } catch (const InvalidInput& error) {
    throw InvalidInput(fmt::format("{}: {}", file == "-" ? "standard input" : file, error.what()));
  }
}

}  // namespace rwz::client
