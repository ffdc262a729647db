// Text for a terminal of some width. A file or a pipe gets every line whole.
#pragma once

#include <fmt/format.h>

#include <cstdio>
#include <string>
#include <string_view>
#include <utility>

namespace rwz::server {

/// In columns; 0 if the stream is not a terminal.
int terminal_width(std::FILE* stream);

/// Text from elsewhere, with the characters that could steer a terminal replaced, but for those
/// `kept`.
std::string terminal_text(std::string text, std::string_view kept = "");

/// The columns that UTF-8 text takes.
int text_width(std::string_view text);

/// As much of the text as fits, ending in "..." if that is not all of it.
std::string clipped(std::string text, int width);

/// Each line of `text`, broken between words and ended by a newline. The first starts with `first`,
/// and every other with `rest`. "x = 1 ±2" stays together if it can. A width of 0 breaks nothing.
std::string wrapped(std::string_view text, int width, std::string_view first = "",
                    std::string_view rest = "");

/// Prints a message and its newline.
void print_wrapped(std::FILE* stream, std::string_view text);

/// A message on stderr.
template <class... Arguments>
void tell(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  print_wrapped(stderr, fmt::format(format, std::forward<Arguments>(arguments)...));
}

}  // namespace rwz::server
