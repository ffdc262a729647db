#include "client/input/text_input.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "rwz/errors.hpp"

namespace rwz::client {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string text;
  char* in = const_cast<char*>(bytes.data());
  bool valid = true;
  for (size_t left = bytes.size(); left > 0 && valid;) {
    std::array<char, 4096> buffer{};
    char* out = buffer.data();
    size_t room = buffer.size();
    valid = iconv(converter, &in, &left, &out, &room) != static_cast<size_t>(-1) || errno == E2BIG;
    text.append(buffer.data(), out);
  }
  iconv_close(converter);
  return valid ? std::optional(std::move(text)) : std::nullopt;
}

// Without a mark, the zero bytes of the first character give a wide encoding away.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv) ||
      bytes.substr(std::min<size_t>(bytes.size(), 1), 3) == "\0\0\0"sv)
    return "UTF-32LE";
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || (bytes.size() > 1 && bytes[1] == '\0')) return "UTF-16LE";
  return bytes.starts_with("\xFE\xFF") || bytes.starts_with('\0') ? "UTF-16BE" : nullptr;
}

// glibc passes code points beyond Unicode's last, which protobuf would refuse.
bool beyond_unicode(std::string_view text) {
  for (size_t k = 0; k + 1 < text.size(); ++k) {
    const auto byte = static_cast<unsigned char>(text[k]);
    if (byte > 0xF4 || (byte == 0xF4 && static_cast<unsigned char>(text[k + 1]) > 0x8F))
      return true;
  }
  return false;
}

bool is_blank(char c) { return c == ' ' || c == '\t'; }

// The field in quotes that starts `text`, if its closing quote ends it properly.
std::optional<std::string> take_quoted(std::string_view& text, char delimiter) {
  constexpr size_t longest = 10'000;  // a stray quote must not swallow the rows after it
  std::string field;
  for (size_t k = 1; k < std::min(text.size(), longest); ++k) {
    if (text[k] != '"' || text.substr(k + 1, 1) == "\"") {
      field += text[k];
      k += text[k] == '"' ? 1 : 0;
      continue;
    }
    size_t end = k + 1;
    while (end < text.size() && text[end] == ' ' && delimiter != ' ') ++end;
    const bool ends = end == text.size() || text[end] == '\n' || text[end] == delimiter ||
                      (delimiter == ' ' && is_blank(text[end]));
    if (!ends) break;
    text.remove_prefix(end);
    return field;
  }
  return std::nullopt;
}

// Of two whole numbers.
std::optional<WrittenNumber> read_fraction(std::string_view text, size_t bar) {
  if (text.find('/', bar + 1) != std::string_view::npos) return std::nullopt;
  const auto top = read_number(text.substr(0, bar));
  const auto bottom = read_number(text.substr(bar + 1));
  if (!top || !bottom || top->mark != '\0' || bottom->mark != '\0' || !(bottom->value >= 1))
    return std::nullopt;
  return WrittenNumber{top->value / bottom->value, '\0', false};
}

// From 1.5 \times 10^{-4} and its like to 1.5e-4.
void spell_power_of_ten(std::string& text) {
  std::erase_if(text, [](char c) { return is_blank(c) || c == '{' || c == '}'; });
  for (const char* power : {"\\times10^", "\\cdot10^", "\u00D710^", "*10^", "x10^"})
    replace_all(text, power, "e");
  if (text.starts_with("10^")) text.replace(0, 3, "1e");
}

}  // namespace

DecodedText decode_text(const std::string& bytes) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InvalidInput("it is a spreadsheet's own file or an archive; save the list as CSV");
  }
  std::optional<std::string> text;
  bool guessed = false;
  if (const char* encoding = wide_encoding(bytes)) {
    text = to_utf8(bytes, encoding);
  } else {
    for (const char* narrow : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
      text = to_utf8(bytes, narrow);
      if (text && !beyond_unicode(*text)) break;
      guessed = true;
    }
  }
  if (!text || text->find('\0') != std::string::npos) throw InvalidInput("it is not a text file");
  // Line ends; byte-order marks and other characters of no width; DOS's end of file; no-break
  // spaces.
  constexpr std::array<std::array<std::string_view, 2>, 8> tidy{{{"\r\r\n", "\n"},
                                                                 {"\r\n", "\n"},
                                                                 {"\r", "\n"},
                                                                 {"\uFEFF", ""},
                                                                 {"\u200B", ""},
                                                                 {"\x1A", ""},
                                                                 {"\u00A0", " "},
                                                                 {"\u202F", " "}}};
  for (const auto& [from, to] : tidy) replace_all(*text, from, to);
  return {std::move(*text), guessed};
}

std::string encoded_line_end(std::string_view bytes) {
  const char* wide = wide_encoding(bytes);
  if (wide == nullptr) return "\n";
  const std::string_view encoding = wide;
  const std::string zeros(encoding.starts_with("UTF-32") ? 3 : 1, '\0');
  return encoding.ends_with("LE") ? "\n" + zeros : zeros + "\n";
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  if (text.find(from) == std::string::npos) return;
  std::string result;
  size_t done = 0;
  for (size_t found = 0; (found = text.find(from, done)) != std::string::npos;
       done = found + from.size()) {
    result.append(text, done, found - done).append(to);
  }
  text = result.append(text, done);
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

bool among(std::string_view list, std::string_view word) {
  return list.find(" " + std::string(word) + " ") != std::string_view::npos;
}

bool is_comment(std::string_view line) {
  line = trimmed(line);
  // A spreadsheet's failed formula starts a bad row, which must not vanish.
  for (const std::string_view failed :
       {"#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "#NAME?", "#NULL!"}) {
    if (line.starts_with(failed)) return false;
  }
  // A spreadsheet quotes a comment that holds its delimiter.
  return line.starts_with('#') || line.starts_with('%') || line.starts_with('!') ||
         line.starts_with("//") || line.starts_with("```") || line.starts_with("\"# ");
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::vector<std::string> take_fields(std::string_view& text, char delimiter) {
  const auto separates = [&](char c) { return delimiter == ' ' ? is_blank(c) : c == delimiter; };
  const auto line_end = [&] { return std::min(text.find('\n'), text.size()); };
  std::vector<std::string> fields;
  for (bool more = true; more;) {
    size_t start = 0;
    while (start < text.size() && is_blank(text[start]) &&
           (delimiter == ' ' || text[start] != delimiter))
      ++start;
    text.remove_prefix(start);
    if (start > 0 && text.starts_with('#')) text.remove_prefix(line_end());
    std::optional<std::string> field =
        text.starts_with('"') ? take_quoted(text, delimiter) : std::nullopt;
    if (!field) {
      size_t end = 0;
      while (end < text.size() && text[end] != '\n' && !separates(text[end])) ++end;
      const size_t comment = text.substr(0, end + 1).find(" # ");
      field = trimmed(text.substr(0, std::min(end, comment)));
      text.remove_prefix(comment < end ? line_end() : end);
      if (delimiter == ' ' && field->empty()) field.reset();
    }
    if (field) fields.push_back(std::move(*field));
    more = !text.empty() && text.front() != '\n';
    if (!text.empty() && (!more || delimiter != ' ')) text.remove_prefix(1);
  }
  return fields;
}

std::optional<WrittenNumber> read_number(std::string_view written) {
  std::string text = lower_case(trimmed(written));
  if (text.size() > 2 && text.front() == '$' && text.back() == '$')
    text = trimmed(text.substr(1, text.size() - 2));
  if (const size_t bar = text.find('/'); bar != std::string::npos) return read_fraction(text, bar);
  if (text.find('^') != std::string::npos) spell_power_of_ten(text);
  replace_all(text, "\u2212", "-");
  replace_all(text, "*^", "e");
  // Mathematica marks a number's precision with a back quote.
  if (const size_t mark = text.find('`'); mark != std::string::npos)
    text.erase(mark, text.find('e', mark) - mark);
  if (text.starts_with('+') && !text.starts_with("+-")) text.erase(0, 1);
  std::replace(text.begin(), text.end(), 'd', 'e');
  if (text.ends_with(',')) return std::nullopt;

  WrittenNumber number{0, '\0', false};
  if (const size_t mark = text.find_first_of(".,"); mark != std::string::npos) {
    const size_t first = text.starts_with('-') ? 1 : 0;
    number.mark = std::exchange(text[mark], '.');
    number.grouped = mark > first && mark - first <= 3 && text[first] != '0' &&
                     text.size() == mark + 4 && text.find('e') == std::string::npos;
  }
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number.value);
  if (error != std::errc() || stop != end || !std::isfinite(number.value)) return std::nullopt;
  return number;
}

}  // namespace rwz::client
