#include "client/input/text_blocks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "client/input/text_input.hpp"
#include "rwz/errors.hpp"

namespace rwz::client {
namespace {

constexpr size_t longest_line = 64 << 20;
constexpr size_t most_bytes_with_markup = 256 << 20;

// Where the last whole line ends; 0 if none does.
size_t end_of_lines(std::string_view bytes, std::string_view line_end) {
  for (size_t at = bytes.rfind(line_end); at != std::string_view::npos;
       at = bytes.rfind(line_end, at - 1)) {
    if (at % line_end.size() == 0) return at + line_end.size();
  }
  if (line_end.size() > 1) return 0;
  // A lone '\r' ends a line too, but those at the very end may have a '\n' to come.
  return bytes.substr(0, bytes.find_last_not_of('\r') + 1).rfind('\r') + 1;
}

// Whether decode_text() would change nothing but CR LF, which is many times quicker done here.
bool is_simple_ascii(std::string_view bytes) {
  for (size_t k = 0; k < bytes.size(); ++k) {
    const auto c = static_cast<unsigned char>(bytes[k]);
    if (c >= ' ' && c <= '~') continue;
    if (c != '\n' && c != '\t' && (c != '\r' || bytes.substr(k + 1, 1) != "\n")) return false;
  }
  return true;
}

}  // namespace

std::string TextBlocks::take_lines() {
  std::string bytes = std::exchange(rest_, {});
  while (input_.good()) {
    const size_t before = bytes.size();
    if (before > longest_line)
      throw InvalidInput(fmt::format("it has a line of more than {} MB", longest_line >> 20));
    bytes.resize(before + block_bytes_);
    input_.read(&bytes[before], static_cast<std::streamsize>(block_bytes_));
    bytes.resize(before + input_.gcount());
    if (line_end_.empty()) line_end_ = encoded_line_end(bytes);
    if (const size_t end = end_of_lines(bytes, line_end_); end > 0 && input_.good()) {
      rest_ = bytes.substr(end);
      bytes.resize(end);
      return bytes;
    }
  }
  if (!input_.eof()) throw InvalidInput(fmt::format("it cannot be read: {}", std::strerror(errno)));
  return bytes;
}

std::string TextBlocks::take_text() {
  const bool first = line_end_.empty();
  std::string bytes = take_lines();
  if (is_simple_ascii(bytes)) {
    std::erase(bytes, '\r');
    return bytes;
  }
  // A line end in front gives the encoding away, whatever the block starts with.
  return first ? decode_text(bytes).text : decode_text(line_end_ + bytes).text.substr(1);
}

void TextBlocks::undo_markup() {
  try {
    if (without_markup(block_.text).text == block_.text) return;
  } catch (const InvalidInput&) {  // a nested list may end in a later block
  }
  while (input_.good()) {
    block_.text += take_text();
    if (block_.text.size() > most_bytes_with_markup) {
      throw InvalidInput(fmt::format(
          "it is larger than the limit of {} MB for a table with markup; save it as plain columns",
          most_bytes_with_markup >> 20));
    }
  }
  block_ = without_markup(std::move(block_.text));
}

bool TextBlocks::next() {
  const bool first = line_end_.empty();
  if (!first && !input_.good()) return false;
  lines_before_ += std::ranges::count(block_.text, '\n');
  block_ = {take_text()};
  if (first) undo_markup();
  return true;
}

}  // namespace rwz::client
