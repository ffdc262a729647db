#include "client/input/table_markup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "client/input/latex_table.hpp"
#include "client/input/text_input.hpp"
#include "rwz/errors.hpp"

namespace rwz::client {
namespace {

// Calls visit(line) until it returns true, and gives that line's offset.
template <class Visit>
size_t find_line(std::string_view text, Visit visit) {
  for (size_t start = 0; start < text.size();) {
    const size_t end = std::min(text.find('\n', start), text.size());
    if (visit(trimmed(text.substr(start, end - start)))) return start;
    start = end + 1;
  }
  return std::string_view::npos;
}

template <class Rewrite>
std::string rewrite_lines(std::string_view text, Rewrite rewrite) {
  std::string result;
  find_line(text, [&](std::string_view line) {
    result += rewrite(line) + "\n";
    return false;
  });
  return result;
}

PlainTable from_latex(std::string_view text) {
  PlainTable table;
  int number = 0;
  find_line(text, [&](std::string_view line) {
    ++number;
    for (const std::string& row : latex_rows(line)) {
      table.text += row + "\n";
      table.lines.push_back(number);
    }
    return false;
  });
  return table;
}

bool is_markdown_rule(std::string_view line) {
  return line.find('|') != std::string_view::npos && line.find("--") != std::string_view::npos &&
         line.find_first_not_of("|-:+ \t") == std::string_view::npos;
}

std::string from_markdown(std::string_view line) {
  // The page's prose is a comment, but a row that has lost its bars is still a row.
  const bool prose =
      line.find('|') == std::string_view::npos && line.find_first_of("0123456789") != 0;
  if (prose) return line.empty() ? "" : "# " + std::string(line);
  if (line.starts_with('|')) line.remove_prefix(1);
  if (line.ends_with('|')) line.remove_suffix(1);
  std::string row(trimmed(line));
  replace_all(row, "**", "");
  return row;
}

// Where the list starts in a line such as {{10, 0.2}, or orbits = [[10, 0.2],
size_t list_start(std::string_view line) {
  const size_t equals = line.find('=');
  const bool assigned = equals != std::string_view::npos && line.find_first_of("{[,;\"") > equals;
  size_t start = line.find_first_not_of(" \t", assigned ? equals + 1 : 0);
  // NumPy's array([[10, 0.2],
  if (const size_t call = line.find("array(["); call != std::string_view::npos) start = call + 6;
  // R names a matrix's rows [1,].
  if (line.starts_with('[') && line.find(",]") < line.find(' ')) return std::string_view::npos;
  const bool opens = start != std::string_view::npos && (line[start] == '{' || line[start] == '[');
  if (!opens || is_comment(line)) return std::string_view::npos;
  // A heading such as [M] is no list.
  const size_t first = line.find_first_not_of(" \t{[", start);
  const bool value =
      first == std::string_view::npos ||
      std::string_view("0123456789.-+\"").find(line[first]) != std::string_view::npos;
  return value || line.substr(start, 2) == "{{" ? start : std::string_view::npos;
}

// Each innermost list is a row.
class NestedList {
 public:
  // The text before `start` stays.
  NestedList(std::string_view text, size_t start)
      : table_{std::string(text.substr(0, text.rfind('\n', start) + 1))} {
    for (const char c : table_.text) {
      if (c == '\n') table_.lines.push_back(line_++);
    }
    const size_t lead = table_.text.size();
    for (size_t k = start; k < text.size(); ++k) {
      const size_t end =
          !quoted_ && text.substr(k, 2) == "(*" ? std::min(text.find("*)", k), text.size()) + 1 : k;
      if (end == k) take(text[k]);
      line_ += static_cast<int>(std::ranges::count(text.substr(k, end + 1 - k), '\n'));
      k = end;
    }
    if (depth_ != 0) refuse();
    // One flat list, such as {6, 7, 8}, is a column.
    if (rows_ == 1 && deepest_ == 1) {
      std::replace(table_.text.begin() + static_cast<ptrdiff_t>(lead), table_.text.end(), '\t',
                   '\n');
      table_.lines.resize(std::ranges::count(table_.text, '\n'), row_line_);
    }
  }

  PlainTable table() && { return std::move(table_); }

 private:
  [[noreturn]] void refuse() const {
    throw InvalidInput(
        fmt::format("line {}: its braces or brackets do not make a list of rows", line_));
  }

  void take(char c) {
    quoted_ = quoted_ != (c == '"');
    if (!quoted_ && (c == '{' || c == '[')) {
      if (open_ && !trimmed(row_).empty()) refuse();
      deepest_ = std::max(deepest_, ++depth_);
      open_ = true;
      row_.clear();
      row_line_ = line_;
    } else if (!quoted_ && (c == '}' || c == ']')) {
      if (--depth_ < 0) refuse();
      if (std::exchange(open_, false)) end_row();
    } else if (open_) {
      row_ += c == '\n' || (c == '\t' && quoted_) ? ' ' : c;
    } else if (std::string_view(",;|) \t\n").find(c) == std::string_view::npos) {
      refuse();
    }
  }

  // In a list a comma is no decimal mark, unless the row has another delimiter.
  void end_row() {
    const size_t other = row_.find_first_of(";|");
    const char delimiter = other != std::string::npos            ? row_[other]
                           : row_.find(',') != std::string::npos ? ','
                                                                 : ' ';
    std::string_view rest = row_;
    std::string line;
    for (std::string& field : take_fields(rest, delimiter)) {
      replace_all(field, "\t", " ");
      line += field + '\t';
    }
    table_.text += line.substr(0, line.size() - 1) + '\n';
    table_.lines.push_back(row_line_);
    ++rows_;
  }

  PlainTable table_;
  std::string row_;
  int line_ = 1, row_line_ = 1, depth_ = 0, deepest_ = 0, rows_ = 0;
  bool open_ = false;  // an innermost list
  bool quoted_ = false;
};

}  // namespace

PlainTable without_markup(std::string text) {
  constexpr size_t none = std::string::npos;
  if (find_line(text, is_latex) != none) return from_latex(text);
  // Julia draws its tables with these.
  for (const auto& [line, plain] : {std::pair("\u2502", " "), {"\u2500", "-"}, {"\u253C", "+"}})
    replace_all(text, line, plain);
  if (find_line(text, is_markdown_rule) != none) return {rewrite_lines(text, from_markdown)};
  // A list starts before any line with a number does.
  std::string_view first;
  find_line(text, [&](std::string_view line) {
    first = line;
    return list_start(line) != none || (!is_comment(line) && !line.starts_with("(*") &&
                                        line.find_first_of("0123456789") != none);
  });
  if (list_start(first) != none && text.find("\": ") != none)
    throw InvalidInput("it looks like JSON, which is not read; rwz reads its own --format csv");
  if (list_start(first) == none) return {std::move(text)};
  return NestedList(text, first.data() - text.data() + list_start(first)).table();
}

}  // namespace rwz::client
