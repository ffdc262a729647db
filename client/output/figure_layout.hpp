// Where the parts of a figure go. Lengths are in the pixels of an SVG, from the top left corner.
#pragma once

#include <optional>
#include <vector>

#include "client/output/figure.hpp"

namespace rwz::client {

/// A panel with its place, its ranges and its ticks.
struct PlacedPanel {
  /// The title, or a sample of a curve followed by its label.
  struct Heading {
    const Curve* curve;  ///< null for the title
    double left, middle;
  };

  const Panel* panel;
  Extent across = {}, down = {};  ///< the frame
  Extent x = {}, y = {};
  Ticks x_ticks = {}, y_ticks = {}, bar_ticks = {};
  bool labels_x = true;            ///< false if the panel below does that for both
  std::optional<Extent> bar = {};  ///< from its top to its bottom, if this panel draws one
  double y_caption = 0;            ///< the x of its middle
  std::vector<Heading> headings = {};
};

struct FigureLayout {
  static constexpr double font = 20, title_font = 23, note_font = 16;
  static constexpr double title_height = 48, note_height = 24;
  static constexpr double sample_length = 32, sample_gap = 8;
  static constexpr double bar_gap = 14, bar_width = 20;

  double width = 0, height = 0;
  std::vector<PlacedPanel> panels;
};

/// Every panel must have something to show, and the figure must outlive the result.
FigureLayout lay_out(const Figure& figure);

}  // namespace rwz::client
