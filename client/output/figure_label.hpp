// Text in a figure.
#pragma once

#include <string>
#include <string_view>

namespace rwz::client {

/// A string converts to a label that shows its very characters, so any text is safe in one.
class Label {
 public:
  Label() = default;
  Label(const std::string& text);
  Label(const char* text) : Label(std::string(text)) {}

  [[nodiscard]] bool empty() const { return markup_.empty(); }
  /// As a string of gnuplot's enhanced text, in which it substitutes and runs nothing.
  [[nodiscard]] std::string quoted() const;
  /// A generous estimate, in units of the font's size.
  [[nodiscard]] double width() const { return width_; }

  bool operator==(const Label& other) const { return markup_ == other.markup_; }
  friend Label operator+(Label first, const Label& second);
  friend Label typeset(std::string_view notation);

 private:
  std::string markup_;
  double width_ = 0;
};

/// For our own formulas, never for a user's text. What is between two $ is in italics; _ and ^
/// lower and raise one ASCII character, or what follows in braces: "$h_{ℓm}$", "$μ$^2".
Label typeset(std::string_view notation);

/// Any text, as it is but for its numbers such as 4e-05, which get a power of ten.
Label with_powers_of_ten(const std::string& text);

/// With a true minus sign.
std::string with_minus_signs(const std::string& number);

}  // namespace rwz::client
