#include "client/output/figure_label.hpp"

#include <cctype>
#include <cstdlib>

namespace rwz::client {
namespace {

// Those of DejaVu Sans, the widest of the usual fonts. Only a character's first byte counts.
double glyph_width(char c) {
  const auto byte = static_cast<unsigned char>(c);
  if (byte >= 0x80) return byte >= 0xC0 ? 0.72 : 0;
  if (std::string_view(" ijl.,:;|/'").find(c) != std::string_view::npos) return 0.32;
  if (std::string_view("()[]frt-").find(c) != std::string_view::npos) return 0.4;
  if (std::string_view("mwMW=+").find(c) != std::string_view::npos) return 0.9;
  return std::isupper(byte) != 0 ? 0.72 : 0.63;
}

}  // namespace

Label::Label(const std::string& text) {
  for (const char c : text) {
    if (std::string_view("\\^_@&~{}").find(c) != std::string_view::npos) markup_ += '\\';
    markup_ += c;
    // In SVG even an escaped backslash would start a code such as \U+221E.
    if (c == '\\') markup_ += "{}";
    width_ += glyph_width(c);
  }
}

// Between single quotes only a quote needs escaping.
std::string Label::quoted() const {
  std::string result = "'";
  for (const char c : markup_)
    result.append(c == '\'' ? 2 : 1, static_cast<unsigned char>(c) < ' ' ? ' ' : c);
  return result + "'";
}

Label operator+(Label first, const Label& second) {
  first.markup_ += second.markup_;
  first.width_ += second.width_;
  return first;
}

Label typeset(std::string_view notation) {
  Label label;
  bool italic = false;
  for (const char c : notation) {
    if (c == '$') {
      italic = !italic;
      label.markup_ += italic ? "{/:Italic " : "}";
      continue;
    }
    label.markup_ += c;
    if (std::string_view("^_{}").find(c) == std::string_view::npos) label.width_ += glyph_width(c);
  }
  return label;
}

Label with_powers_of_ten(const std::string& text) {
  const auto is_digit = [&](size_t k) {
    return k < text.size() && text[k] >= '0' && text[k] <= '9';
  };
  Label label;
  size_t done = 0;
  for (size_t k = 1; k + 2 < text.size(); ++k) {
    const bool signed_e = text[k] == 'e' && (text[k + 1] == '-' || text[k + 1] == '+');
    if (!signed_e || !is_digit(k - 1) || !is_digit(k + 2)) continue;
    char* end = nullptr;
    const long power = std::strtol(&text[k + 1], &end, 10);
    label = label + text.substr(done, k - done);
    if (power != 0)
      label = label + typeset("×10^{" + with_minus_signs(std::to_string(power)) + "}");
    done = end - text.data();
  }
  return label + text.substr(done);
}

std::string with_minus_signs(const std::string& number) {
  std::string result;
  for (const char c : number) result += c == '-' ? "−" : std::string(1, c);
  return result;
}

}  // namespace rwz::client
