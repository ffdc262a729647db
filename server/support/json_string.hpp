// Text from elsewhere, made safe to print.
#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>

namespace rwz::server {

/// The bytes of the character that starts UTF-8 text, if it could steer a terminal; else 0. Its
/// last byte is then its code.
inline size_t control_length(std::string_view text) {
  const auto byte = [&](size_t k) { return static_cast<unsigned char>(text[k]); };
  if (byte(0) < ' ' || byte(0) == 0x7f) return 1;
  return byte(0) == 0xc2 && text.size() > 1 && byte(1) >= 0x80 && byte(1) < 0xa0 ? 2 : 0;
}

/// UTF-8 text as a JSON string, with its quotes.
inline std::string json_string(std::string_view text) {
  std::string result = "\"";
  for (size_t k = 0; k < text.size(); ++k) {
    if (text[k] == '"' || text[k] == '\\') result += '\\';
    if (const size_t length = control_length(text.substr(k)); length > 0) {
      k += length - 1;
      result += fmt::format("\\u{:04x}", static_cast<unsigned char>(text[k]));
    } else {
      result += text[k];
    }
  }
  return result + '"';
}

}  // namespace rwz::server
