#include "client/input/latex_table.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include "client/input/text_input.hpp"

namespace rwz::client {
namespace {

// A command that only sets the look of a table. Its last argument stays if it is the content.
struct Styling {
  std::string_view name;
  int arguments;
  bool has_content;
};

constexpr std::array<Styling, 21> stylings{
    {{"hline", 0, false},      {"toprule", 0, false},    {"midrule", 0, false},
     {"bottomrule", 0, false}, {"startdata", 0, false},  {"enddata", 0, false},
     {"cline", 1, false},      {"cmidrule", 1, false},   {"rowcolor", 1, false},
     {"cellcolor", 1, false},  {"phantom", 1, false},    {"begin", 2, false},
     {"end", 1, false},        {"textbf", 1, true},      {"mathbf", 1, true},
     {"emph", 1, true},        {"num", 1, true},         {"colhead", 1, true},
     {"tablehead", 1, true},   {"multicolumn", 3, true}, {"multirow", 3, true}}};

// The group that starts `text`, without its brackets. Empty, and not taken, if there is none.
std::string_view take_group(std::string_view& text, char open, char close) {
  int depth = 0;
  for (size_t k = 0; k < text.size() && text.front() == open; ++k) {
    depth += text[k] == open ? 1 : text[k] == close ? -1 : 0;
    if (depth > 0) continue;
    const std::string_view inside = text.substr(1, k - 1);
    text.remove_prefix(k + 1);
    return inside;
  }
  return {};
}

std::string unstyled(std::string_view text, int depth = 0) {
  constexpr int deepest = 8;
  std::string result;
  for (size_t at = 0; depth < deepest && (at = text.find('\\')) != std::string_view::npos;) {
    result += text.substr(0, at);
    text.remove_prefix(at + 1);
    const size_t length =
        std::ranges::find_if(text, [](unsigned char c) { return std::isalpha(c) == 0; }) -
        text.begin();
    const std::string name = lower_case(text.substr(0, length));
    const auto* styling = std::ranges::find(stylings, name, &Styling::name);
    if (styling == stylings.end() && name != "frac") {
      result += '\\';
      continue;
    }
    text.remove_prefix(length);
    if (name == "frac") {
      result += take_group(text, '{', '}');
      (result += '/') += take_group(text, '{', '}');
      continue;
    }
    std::string_view last;
    for (int k = 0; k < styling->arguments; ++k) {
      take_group(text, '[', ']');
      last = take_group(text, '{', '}');
    }
    if (styling->has_content) result += unstyled(last, depth + 1);
  }
  return result.append(text);
}

std::string plain_row(std::string_view text) {
  take_group(text, '[', ']');  // the space after the row before
  std::string row(trimmed(unstyled(text)));
  const bool by_blanks = row.find('&') == std::string::npos;
  if (row.starts_with('\\') && by_blanks) return "# " + row;
  replace_all(row, "\\,", "");
  // A formula is one name or one number, even where blanks separate the columns.
  bool formula = false;
  for (char& c : row) {
    formula = formula != (c == '$');
    if (formula && by_blanks && c == ' ') c = '$';
  }
  std::erase(row, '$');
  return row;
}

}  // namespace

bool is_latex(std::string_view line) {
  if (is_comment(line) || line.find('\\') == std::string_view::npos) return false;
  return line.ends_with("\\\\") || lower_case(line).starts_with("\\begin{tabular") ||
         (line.find(" & ") != std::string_view::npos &&
          line.find("\\\\") != std::string_view::npos);
}

std::vector<std::string> latex_rows(std::string_view line) {
  if (is_comment(line)) return {std::string(line)};
  std::vector<std::string> rows;
  for (size_t end = 0; (end = line.find("\\\\")) != std::string_view::npos;
       line.remove_prefix(end + 2))
    rows.push_back(plain_row(line.substr(0, end)));
  rows.push_back(plain_row(line));
  return rows;
}

}  // namespace rwz::client
