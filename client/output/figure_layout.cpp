#include "client/output/figure_layout.hpp"

#include <algorithm>
#include <span>

namespace rwz::client {
namespace {

using PanelColumn = std::vector<PlacedPanel>;

constexpr double one_column_width = 1000, two_column_width = 1400;
constexpr double heading_height = 30, heading_gap = 24;
constexpr double above_frame = 12, below_frame = 68;
// Beside a frame: for a caption, and for half of the last tick's label.
constexpr double caption_room = 52, edge_room = 34;
constexpr double x_tick_spacing = 60, y_tick_spacing = 42;

double frame_height(const PanelColumn& column) {
  if (column.size() == 1) return column.front().panel->equal_axes ? 600 : 470;
  return column.size() == 2 ? 260 : 205;
}

bool shares_x(const Panel& above, const Panel& panel) {
  return panel.title.empty() && above.x.name == panel.x.name && above.x.scale == panel.x.scale;
}

// Calls visit(span) for each run of panels that share their x axis.
template <class Visit>
void for_each_stack(PanelColumn& column, Visit visit) {
  for (size_t first = 0, end = 1; first < column.size(); ++end) {
    if (end < column.size() && shares_x(*column[end - 1].panel, *column[end].panel)) continue;
    visit(std::span(column).subspan(first, end - first));
    first = end;
  }
}

void set_ranges(std::span<PlacedPanel> stack) {
  Extent x;
  double margin = 0;
  for (PlacedPanel& placed : stack) {
    const Panel& panel = *placed.panel;
    Extent y;
    for (const Curve& curve : panel.curves) {
      // Marks and loops would hide on the frame, as would a short shaded stretch at the very end.
      const bool loops =
          curve.style != Curve::Style::band &&
          !std::ranges::is_sorted(curve.points, {}, [](const auto& point) { return point[0]; });
      if (loops || curve.style == Curve::Style::points ||
          curve.style == Curve::Style::joined_points)
        margin = 0.035;
      for (const auto& point : curve.points) {
        if (!panel.can_show(point)) continue;
        x.include(point[0]);
        y.include(point[1]);
      }
    }
    if (panel.shaded) margin = std::max(margin, 0.01);
    placed.y = panel.y.range_for(y, 0.06);
    placed.labels_x = &placed == &stack.back();
  }
  for (PlacedPanel& placed : stack) placed.x = placed.panel->x.range_for(x, margin);
}

// Widens the range that is the shorter for its side of the frame.
void equalize_scales(PlacedPanel& placed) {
  const auto length = [](const Extent& extent) { return extent.high - extent.low; };
  const double scale =
      std::max(length(placed.x) / length(placed.across), length(placed.y) / length(placed.down));
  for (auto [range, side] : {std::pair(&placed.x, placed.across), {&placed.y, placed.down}}) {
    const double middle = (range->low + range->high) / 2;
    *range = {middle - scale * length(side) / 2, middle + scale * length(side) / 2};
  }
}

void set_vertical_ticks(PlacedPanel& placed, double height) {
  const Panel& panel = *placed.panel;
  const int most = std::min(static_cast<int>(height / y_tick_spacing), 9);
  placed.y_ticks = ticks_of(panel.y, placed.y, most);
  if (panel.colour_bar)
    placed.bar_ticks = ticks_of(*panel.colour_bar, panel.colour_bar->range_for({}, 0), 9);
}

void set_horizontal_ticks(PlacedPanel& placed) {
  const double width = placed.across.high - placed.across.low;
  const auto with_spacing = [&](double spacing) {
    return ticks_of(placed.panel->x, placed.x, static_cast<int>(width / spacing));
  };
  const double widest = with_spacing(x_tick_spacing).width() * FigureLayout::font;
  placed.x_ticks = with_spacing(std::max(x_tick_spacing, widest + 1.2 * FigureLayout::font));
}

// Lays the title and the legend out in centred rows from `top`, and returns where they end. A
// curve that looks like one of those `told` is not named again.
double place_headings(PlacedPanel& placed, double top, std::vector<const Curve*>& told) {
  const double room = placed.across.high - placed.across.low;
  size_t row_start = 0;
  double used = 0;
  const auto end_row = [&] {
    if (row_start == placed.headings.size()) return;
    for (; row_start < placed.headings.size(); ++row_start)
      placed.headings[row_start].left += placed.across.low + (room - used + heading_gap) / 2;
    top += heading_height;
    used = 0;
  };
  const auto add = [&](const Curve* curve, double width) {
    if (used + width > room) end_row();
    placed.headings.push_back({curve, used, top + heading_height / 2 + 4});
    used += width + heading_gap;
  };
  const Panel& panel = *placed.panel;
  if (!panel.title.empty()) add(nullptr, panel.title.width() * FigureLayout::font);
  for (const Curve& curve : panel.curves) {
    const auto alike = [&](const Curve* other) {
      return other->label == curve.label && other->colour == curve.colour &&
             (other->style == Curve::Style::band) == (curve.style == Curve::Style::band);
    };
    if (curve.label.empty() || std::ranges::any_of(told, alike)) continue;
    told.push_back(&curve);
    add(&curve, FigureLayout::sample_length + FigureLayout::sample_gap +
                    curve.label.width() * FigureLayout::font);
  }
  end_row();
  return top;
}

// Returns where the column ends.
double place_column(PanelColumn& column, const Extent& across, double height) {
  for_each_stack(column, set_ranges);
  double left = 0;
  double right = edge_room;
  for (PlacedPanel& placed : column) {
    set_vertical_ticks(placed, height);
    left = std::max(left, caption_room + placed.y_ticks.width() * FigureLayout::font + 8);
    right =
        std::max(right, ticks_of(placed.panel->x, placed.x, 10).width() * FigureLayout::font / 2);
    if (!placed.panel->colour_bar) continue;
    right = std::max(right, FigureLayout::bar_gap + FigureLayout::bar_width + caption_room +
                                placed.bar_ticks.width() * FigureLayout::font + 16);
  }
  double top = FigureLayout::title_height;
  std::vector<const Curve*> told;
  for_each_stack(column, [&](std::span<PlacedPanel> stack) {
    for (PlacedPanel& placed : stack) {
      placed.across = {across.low + left, across.high - right};
      placed.y_caption = across.low + caption_room / 2;
      top = place_headings(placed, top, told) + above_frame;
      placed.down = {top, top + height};
      top += height + (placed.labels_x ? below_frame : 4);
      if (placed.panel->equal_axes) equalize_scales(placed);
      set_vertical_ticks(placed, height);
      set_horizontal_ticks(placed);
    }
    if (stack.front().panel->colour_bar)
      stack.front().bar = {stack.front().down.low, stack.back().down.high};
  });
  return top;
}

}  // namespace

FigureLayout lay_out(const Figure& figure) {
  std::vector<PanelColumn> columns(2);
  for (const Panel& panel : figure.panels) columns[panel.on_right ? 1 : 0].push_back({&panel});
  std::erase_if(columns, [](const PanelColumn& column) { return column.empty(); });
  FigureLayout layout;
  layout.width = columns.size() == 1 ? one_column_width : two_column_width;
  const double share = layout.width / static_cast<double>(columns.size());
  // A trial gives each column's length, and the frames of the shorter then grow to match.
  std::vector<double> ends;
  ends.reserve(columns.size());
  for (PanelColumn trial : columns)
    ends.push_back(place_column(trial, {0, share}, frame_height(trial)));
  const double end = *std::max_element(ends.begin(), ends.end());
  for (size_t k = 0; k < columns.size(); ++k) {
    PanelColumn& column = columns[k];
    const double left = share * static_cast<double>(k);
    const double growth = (end - ends[k]) / static_cast<double>(column.size());
    const double bottom = place_column(column, {left, left + share}, frame_height(column) + growth);
    layout.height = std::max(layout.height, bottom);
    layout.panels.insert(layout.panels.end(), column.begin(), column.end());
  }
  layout.height += 6 + FigureLayout::note_height * static_cast<double>(figure.notes.size());
  return layout;
}

}  // namespace rwz::client
