// A figure, and drawing it with gnuplot.
#pragma once

#include <array>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "client/output/figure_axis.hpp"
#include "client/output/figure_label.hpp"

namespace rwz::client {

/// A long curve thins itself evenly, so that its memory is bounded.
class Curve {
 public:
  /// `spline` is a smooth line through marked points, whose x must rise. A band and a solid are the
  /// area that their points enclose. A guide is no result, but something to compare one with.
  enum class Style { line, dashes, points, joined_points, dots, spline, band, solid, guide };
  /// Colours are numbered from 0, and the one after the last is black.
  static constexpr int colours = 8;
  static constexpr int black = colours;

  Curve(Label label, Style style, int colour)
      : label(std::move(label)), style(style), colour(colour) {}
  /// A y that is not finite breaks the line.
  void add(double x, double y);
  /// One of so many points has been kept.
  [[nodiscard]] size_t stride() const { return stride_; }

  Label label;  ///< if empty, the legend leaves it out
  Style style;
  int colour;
  std::optional<double> shade;  ///< in place of the colour: a value on the panel's colour bar
  std::vector<std::array<double, 2>> points;

 private:
  size_t stride_ = 1;
  size_t seen_ = 0;
};

/// One rectangle of a map.
struct Tile {
  Extent x, y;
  double shade;
};

struct Panel {
  Axis x, y;
  Label title = {};
  bool on_right = false;                ///< in a second column
  bool equal_axes = false;              ///< one scale for x and y
  std::optional<Axis> colour_bar = {};  ///< it must have a range
  std::optional<Extent> shaded = {};    ///< a stretch of x
  std::deque<Curve> curves = {};
  std::vector<Tile> tiles = {};

  /// The curve with this label, added if it is new.
  Curve& curve(const Label& label, Curve::Style style, int colour);
  [[nodiscard]] bool can_show(const std::array<double, 2>& point) const {
    return x.can_show(point[0]) && y.can_show(point[1]);
  }
};

struct Figure {
  Label title;
  /// Each column's from the top. One with no title shares the x axis of the one above, if that has
  /// the same name.
  std::deque<Panel> panels;
  std::vector<Label> notes = {};  ///< a line each, at the foot
  std::string why_empty = "every value is zero or lost in its error";
};

/// The image, as ".png", ".svg" or ".pdf". A panel that has no result to show gives way to a note.
/// No file name ever reaches gnuplot. Throws if no panel is left, or if gnuplot is missing.
std::string draw(Figure figure, const std::string& extension);

}  // namespace rwz::client
