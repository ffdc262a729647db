#include "client/output/figure_script.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "client/output/figure_layout.hpp"

namespace rwz::client {
namespace {

// M. Okabe and K. Ito's palette, which stays distinct for the colour-blind, and two of P. Tol's.
constexpr std::array<const char*, Curve::colours + 1> curve_colours{
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00",
    "#56B4E9", "#882255", "#999933", "#000000"};
// Viridis for a map; and for curves plasma, less the yellow that is lost on white.
constexpr const char* map_palette =
    "0 '#440154', 1 '#46327E', 2 '#365C8D', 3 '#277F8E', 4 '#1FA187', 5 '#4AC16D', 6 '#A0DA39', "
    "7 '#FDE725'";
constexpr const char* curve_palette =
    "0 '#0D0887', 1 '#5402A3', 2 '#8B0AA5', 3 '#B93289', 4 '#DB5C68', 5 '#F48849', 6 '#FEBC2A'";
// A PNG has this many pixels to each of the layout's, so that it stays sharp on a slide.
constexpr double png_scale = 1.5;
constexpr double pixels_per_inch = 96, points_per_pixel = 0.75;
// With more points than this, their marks are made smaller.
constexpr size_t most_large_marks = 40;

class FigureScript {
 public:
  FigureScript(const Figure& figure, std::string extension)
      : layout_(lay_out(figure)), extension_(std::move(extension)) {
    add("set encoding utf8\nset terminal {}\n", terminal());
    add("unset key\nset clip two\nset samples 1000\nset border lw 1.2\n");
    add("set grid lt 1 lw 0.7 lc rgb '#DDDDDD'\nset multiplot\n");
    add_line(figure.title, FigureLayout::title_height / 2 + 2, FigureLayout::title_font, "#000000");
    double y = layout_.height - FigureLayout::note_height * (std::ssize(figure.notes) - 0.3);
    for (const Label& note : figure.notes) {
      add_line(note, y, FigureLayout::note_font, "#505050");
      y += FigureLayout::note_height;
    }
    for (const PlacedPanel& placed : layout_.panels) add_panel(placed);
    add("unset multiplot\n");
  }

  std::string text;

 private:
  template <class... Arguments>
  void add(fmt::format_string<Arguments...> form, Arguments&&... arguments) {
    text += fmt::format(form, std::forward<Arguments>(arguments)...);
  }

  [[nodiscard]] std::string font(double pixels) const {
    return fmt::format("font 'sans,{:.1f}'",
                       pixels * (extension_ == ".svg" ? 1 : points_per_pixel));
  }

  [[nodiscard]] std::string terminal() const {
    const std::string common = "enhanced background '#FFFFFF' " + font(FigureLayout::font);
    if (extension_ == ".svg")
      return fmt::format("svg size {:.0f},{:.0f} {}", layout_.width, layout_.height, common);
    if (extension_ == ".pdf") {
      return fmt::format("pdfcairo size {}in,{}in fontscale 0.75 linewidth 1.5 pointscale 0.75 {}",
                         layout_.width / pixels_per_inch, layout_.height / pixels_per_inch, common);
    }
    return fmt::format(
        "pngcairo size {0:.0f},{1:.0f} fontscale {2} linewidth {2} pointscale {2} {3}",
        layout_.width * png_scale, layout_.height * png_scale, png_scale, common);
  }

  [[nodiscard]] std::string screen(double x, double y) const {
    return fmt::format("screen {:.5f},{:.5f}", x / layout_.width, 1 - y / layout_.height);
  }

  // Across the whole figure, in a smaller font if it would not fit.
  void add_line(const Label& label, double y, double size, const char* colour) {
    add("set label {} at {} center {} tc rgb '{}'\n", label.quoted(), screen(layout_.width / 2, y),
        font(std::min(size, (layout_.width - 20) / std::max(label.width(), 1.0))), colour);
  }

  void add_axis(const char* name, const Axis& axis, const Extent& range, const Ticks& ticks,
                bool labelled) {
    std::vector<std::string> list;
    list.reserve(ticks.all.size());
    for (const Ticks::Tick& tick : ticks.all) {
      list.push_back(fmt::format("{} {:.17e} {}", labelled ? tick.label.quoted() : "''", tick.value,
                                 tick.label.empty() ? 1 : 0));
    }
    add("set {}range [{:.17e}:{:.17e}]\n", name, range.low, range.high);
    if (axis.is_log()) add("set logscale {}\n", name);
    add("set {}tics ({})\n", name, fmt::join(list, ", "));
  }

  void add_colour_bar(const PlacedPanel& placed) {
    const Axis& axis = *placed.panel->colour_bar;
    add("set palette defined ({})\n", placed.panel->tiles.empty() ? curve_palette : map_palette);
    add_axis("cb", axis, axis.range_for({}, 0), placed.bar_ticks, true);
    if (!placed.bar) return;
    const double left = placed.across.high + FigureLayout::bar_gap;
    add("set colorbox vertical user origin {} size screen {},{}\n", screen(left, placed.bar->high),
        FigureLayout::bar_width / layout_.width,
        (placed.bar->high - placed.bar->low) / layout_.height);
    add("set label {} at {} center rotate by 90\n", placed.bar_ticks.caption.quoted(),
        screen(
            left + FigureLayout::bar_width + (placed.bar_ticks.width() + 1.7) * FigureLayout::font,
            (placed.bar->low + placed.bar->high) / 2));
  }

  static std::string colour_of(const Curve& curve) {
    return curve.shade ? fmt::format("palette cb {:.17e}", *curve.shade)
                       : fmt::format("rgb '{}'", curve_colours.at(curve.colour));
  }

  // An SVG's marks grow with its font.
  [[nodiscard]] std::string mark_of(const Curve& curve) const {
    const double size = curve.style == Curve::Style::dots        ? 0.25
                        : curve.points.size() > most_large_marks ? 0.7
                                                                 : 1.2;
    return fmt::format("pt 7 ps {:.2f}", size * (extension_ == ".svg" ? 0.55 : 1));
  }

  void add_heading(const Panel& panel, const PlacedPanel::Heading& heading) {
    using Style = Curve::Style;
    const auto [curve, left, y] = heading;
    if (curve == nullptr) return add("set label {} at {}\n", panel.title.quoted(), screen(left, y));
    const double right = left + FigureLayout::sample_length;
    add("set label {} at {}\n", curve->label.quoted(), screen(right + FigureLayout::sample_gap, y));
    const Style style = curve->style;
    if (style == Style::band || style == Style::solid) {
      return add("set object rectangle from {} to {} fc {} fs solid {} noborder noclip\n",
                 screen(left, y + 7), screen(right, y - 7), colour_of(*curve),
                 style == Style::band ? 0.5 : 1);
    }
    if (style != Style::points && style != Style::dots) {
      add("set arrow from {} to {} nohead lw 3 dt {} lc {}\n", screen(left, y), screen(right, y),
          style == Style::dashes || style == Style::guide ? "(8,5)" : "1", colour_of(*curve));
    }
    if (style == Style::points || style == Style::dots || style == Style::joined_points) {
      add("set label '' at {} point {} lc {}\n", screen((left + right) / 2, y),
          mark_of(Curve({}, Style::points, 0)), colour_of(*curve));
    }
  }

  // What follows '-' in a plot command, once for each time that the points are drawn.
  [[nodiscard]] std::vector<std::string> layers_of(const Curve& curve) const {
    const std::string colour = " lc " + colour_of(curve);
    switch (curve.style) {
      case Curve::Style::line:
        return {"with lines lw 2.2" + colour};
      case Curve::Style::dashes:
        return {"with lines lw 2.2 dt (12,7)" + colour};
      case Curve::Style::guide:
        return {"with lines lw 1.6 dt (12,9)" + colour};
      case Curve::Style::joined_points:
        return {"with linespoints lw 2 " + mark_of(curve) + colour};
      case Curve::Style::spline:
        return {"smooth csplines with lines lw 2.2" + colour,
                "with points " + mark_of(curve) + colour};
      case Curve::Style::band:
        return {"with filledcurves closed fs transparent solid 0.5 border fc " + colour_of(curve)};
      case Curve::Style::solid:
        return {"with filledcurves closed fs solid 1 noborder fc " + colour_of(curve)};
      default:
        return {"with points " + mark_of(curve) + colour};
    }
  }

  void add_plot(const Panel& panel) {
    std::vector<std::string> layers;
    std::string data;
    for (const Tile& tile : panel.tiles) {
      data += fmt::format("{0} {2} {0} {1} {2} {3} {4}\n", tile.x.low, tile.x.high, tile.y.low,
                          tile.y.high, tile.shade);
    }
    if (!panel.tiles.empty()) {
      layers.emplace_back("using 1:2:3:4:5:6:7 with boxxyerror lc palette fs solid 1 border");
      data += "e\n";
    }
    for (const Curve& curve : panel.curves) {
      for (const std::string& layer : layers_of(curve)) {
        layers.push_back(layer);
        for (const auto& point : curve.points)
          data += panel.can_show(point) ? fmt::format("{} {}\n", point[0], point[1]) : "\n";
        data += "e\n";
      }
    }
    add("plot '-' {}\n{}", fmt::join(layers, ", '-' "), data);
  }

  void add_panel(const PlacedPanel& placed) {
    const Panel& panel = *placed.panel;
    const auto [left, right] = placed.across;
    const auto [top, bottom] = placed.down;
    add("unset logscale\nunset colorbox\nset lmargin at screen {}\nset rmargin at screen {}\n",
        left / layout_.width, right / layout_.width);
    add("set tmargin at screen {}\nset bmargin at screen {}\n", 1 - top / layout_.height,
        1 - bottom / layout_.height);
    add_axis("x", panel.x, placed.x, placed.x_ticks, placed.labels_x);
    add_axis("y", panel.y, placed.y, placed.y_ticks, true);
    add("set xtics {0} offset 0,0.2\nset ytics {0} offset 0.3,0\n",
        panel.tiles.empty() ? "in mirror scale 0.8,0.4" : "out nomirror scale 0.5,0.3");
    if (panel.colour_bar) add_colour_bar(placed);
    if (placed.labels_x) {
      add("set label {} at {} center\n", placed.x_ticks.caption.quoted(),
          screen((left + right) / 2, bottom + 2.5 * FigureLayout::font));
    }
    const Label& caption = placed.y_ticks.caption;
    add("set label {} at {} center rotate by 90 {}\n", caption.quoted(),
        screen(placed.y_caption, (top + bottom) / 2),
        font(std::min(FigureLayout::font, (bottom - top + 16) / std::max(caption.width(), 1.0))));
    for (const PlacedPanel::Heading& heading : placed.headings) add_heading(panel, heading);
    if (panel.shaded) {
      add("set object rectangle from first {:.17e}, graph 0 to first {:.17e}, graph 1 behind fc "
          "rgb "
          "'#FBE3BF' fs solid noborder\n",
          panel.shaded->low, panel.shaded->high);
    }
    add_plot(panel);
    add("unset label\nunset arrow\nunset object\n");
  }

  FigureLayout layout_;
  std::string extension_;
};

}  // namespace

std::string gnuplot_script(const Figure& figure, const std::string& extension) {
  return FigureScript(figure, extension).text;
}

}  // namespace rwz::client
