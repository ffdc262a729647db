// Text as people's programs save it: its encoding, its fields and its numbers.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace rwz::client {

struct DecodedText {
  std::string text;
  bool guessed = false;  ///< it was not Unicode, so its letters beyond ASCII may be the wrong ones
};

/// Valid UTF-8 with '\n' for every kind of line end. It takes UTF-8, UTF-16 and UTF-32 with or
/// without a byte-order mark, and anything else as Windows-1252. Throws InvalidInput for what is
/// not text.
DecodedText decode_text(const std::string& bytes);
/// The bytes of '\n' in the encoding of a text that starts with these.
std::string encoded_line_end(std::string_view bytes);

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
void replace_all(std::string& text, std::string_view from, std::string_view to);
/// Whether `word` is in a list with a blank on both sides of each.
bool among(std::string_view list, std::string_view word);

/// Whether the line starts with '#', '%', '!', "//" or Markdown's "```".
bool is_comment(std::string_view line);

/// The fields of the record that starts `text`, which is advanced past it. A space as `delimiter`
/// stands for any run of blanks. A field in double quotes may hold delimiters and line ends. A '#'
/// after a space starts a comment.
std::vector<std::string> take_fields(std::string_view& text, char delimiter);

struct WrittenNumber {
  double value;
  char mark;     ///< the decimal mark: '.', ',' or none
  bool grouped;  ///< like 1,000 or 7.945, where the mark could as well separate thousands
};

/// Also reads a decimal comma, Fortran's 1.0D+01, Mathematica's 1.*^-1 and 15/2, and LaTeX's
/// $1\times10^{-1}$.
std::optional<WrittenNumber> read_number(std::string_view written);

}  // namespace rwz::client
