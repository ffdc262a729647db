// A figure, and drawing it with gnuplot.
#pragma once

#include <array>
#include <deque>
#include <optional>
#include <string>
#include <vector>

namespace rwz::client {

/// A long curve thins itself evenly, so that its memory is bounded.
class Curve {
 public:
  /// A band is the area that its points enclose.
  enum class Style { line, dashes, points, joined_points, dots, band };

  Curve(std::string label, Style style, int colour)
      : label(std::move(label)), style(style), colour(colour) {}
  /// A y that is not finite breaks the line.
  void add(double x, double y);
  /// One of so many points has been kept.
  [[nodiscard]] size_t stride() const { return stride_; }

  std::string label;
  Style style;
  int colour;
  std::vector<std::array<double, 2>> points;

 private:
  size_t stride_ = 1;
  size_t seen_ = 0;
};

struct Panel {
  std::string x_label, y_label;
  bool log_x = false;
  bool log_y = false;
  bool whole_x = false;     ///< ticks at whole numbers only
  bool equal_axes = false;  ///< a square about the origin, with one scale for x and y
  std::string title = {};
  std::optional<std::array<double, 2>> shaded = {};  ///< a stretch of x
  std::deque<Curve> curves = {};

  /// The curve with this label, added if it is new. Curves take colours in the order of their
  /// groups.
  Curve& curve(const std::string& label, Curve::Style style, int group);
};

struct Figure {
  std::string title;
  std::deque<Panel> panels;  ///< one above the other
  std::string footnote = {};
};

/// Labels enter it as quoted text, which gnuplot neither runs nor marks up.
std::string gnuplot_script(const Figure& figure, const std::string& extension);

/// The image, as ".png", ".svg" or ".pdf". No file name ever reaches gnuplot. Throws, saying what
/// to install if it is missing.
std::string draw(const Figure& figure, const std::string& extension);

}  // namespace rwz::client
