#include "server/support/terminal.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <vector>

#include "server/support/json_string.hpp"

namespace rwz::server {
namespace {

constexpr int usual_width = 80;  // of a terminal that does not say
constexpr int least_width = 20;

std::vector<std::string_view> split_at(std::string_view text, char mark) {
  std::vector<std::string_view> parts;
  for (size_t end = 0; (end = text.find(mark)) != std::string_view::npos;) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

bool opens_pair(const std::string& phrase) {
  return phrase.ends_with(',') && std::ranges::count(phrase, '(') > std::ranges::count(phrase, ')');
}

// The words of a line, with those joined that belong together and fit in `width`.
std::vector<std::string> phrases_of(std::string_view line, int width) {
  std::vector<std::string> phrases;
  for (const std::string_view word : split_at(line, ' ')) {
    const bool joins = !phrases.empty() &&
                       (word == "=" || word.starts_with("±") || phrases.back().ends_with(" =") ||
                        opens_pair(phrases.back())) &&
                       text_width(phrases.back()) + 1 + text_width(word) <= width;
    if (joins) {
      phrases.back().append(" ").append(word);
    } else {
      phrases.emplace_back(word);
    }
  }
  return phrases;
}

}  // namespace

int terminal_width(std::FILE* stream) {
  if (isatty(fileno(stream)) == 0) return 0;
  winsize size{};
  const bool known = ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  return known ? std::max<int>(size.ws_col, least_width) : usual_width;
}

std::string terminal_text(std::string text, std::string_view kept) {
  for (size_t k = 0; k < text.size(); ++k) {
    const size_t length = control_length(std::string_view(text).substr(k));
    if (length > 0 && kept.find(text[k]) == std::string_view::npos) text.replace(k, length, "?");
  }
  return text;
}

// fmt knows the wide characters, and tells a width only by how much it pads.
int text_width(std::string_view text) {
  const size_t room = 2 * text.size();
  return static_cast<int>(room - (fmt::formatted_size("{:<{}}", text, room) - text.size()));
}

std::string clipped(std::string text, int width) {
  if (text_width(text) <= width) return text;
  const auto continues = [&](size_t k) { return (static_cast<unsigned char>(text[k]) >> 6) == 2; };
  size_t end = std::min(text.size(), 4 * static_cast<size_t>(std::max(width, 0)));
  while (end > 0 && (continues(end) || text_width(text.substr(0, end)) > width - 3)) --end;
  return text.substr(0, end) + "...";
}

std::string wrapped(std::string_view text, int width, std::string_view first,
                    std::string_view rest) {
  std::string result;
  for (const std::string_view given : split_at(text, '\n')) {
    std::string line(result.empty() ? first : rest);
    bool begun = false;
    for (const std::string& phrase : phrases_of(given, width - text_width(rest))) {
      if (begun && width > 0 && text_width(line) + 1 + text_width(phrase) > width) {
        result += std::exchange(line, rest) + "\n";
        begun = false;
      }
      line += (std::exchange(begun, true) ? " " : "") + phrase;
    }
    result += line + "\n";
  }
  return result;
}

void print_wrapped(std::FILE* stream, std::string_view text) {
  const int width = terminal_width(stream);
  std::string all;
  for (const std::string_view line : split_at(text, '\n')) all += wrapped(line, width, "", "  ");
  std::fputs(all.c_str(), stream);
}

}  // namespace rwz::server
