#include "client/output/figure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "client/support/subprocess.hpp"

namespace rwz::client {
namespace {

constexpr size_t max_points = 20000;
constexpr size_t max_legend_entries = 16;
// M. Okabe and K. Ito's palette, which stays distinct for the colour-blind, and five of P. Tol's.
constexpr std::array colours{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9",
                             "#000000", "#882255", "#999933", "#332288", "#44AA99", "#888888"};

// Between single quotes gnuplot substitutes nothing, and only a quote needs escaping.
std::string quoted(const std::string& text) {
  std::string result = "'";
  for (const char c : text)
    result.append(c == '\'' ? 2 : 1, static_cast<unsigned char>(c) < ' ' ? ' ' : c);
  return result + "'";
}

// Heights are in pixels.
constexpr int title_height = 40;
constexpr int footnote_height = 24;

int height_of(const Panel& panel, const Figure& figure) {
  if (figure.panels.size() == 1) return panel.equal_axes ? 740 : 560;
  return panel.equal_axes ? 620 : figure.panels.front().equal_axes ? 260 : 340;
}

int height_of(const Figure& figure) {
  int height = title_height + (figure.footnote.empty() ? 0 : footnote_height);
  for (const Panel& panel : figure.panels) height += height_of(panel, figure);
  return height;
}

// As a share of the width. It leaves room for the legend's longest label.
double right_margin(const Figure& figure) {
  size_t longest = 8;
  for (const Panel& panel : figure.panels) {
    for (const Curve& curve : panel.curves) longest = std::max(longest, curve.label.size());
  }
  return std::max(0.93 - 0.01 * static_cast<double>(longest), 0.74);
}

std::string terminal(const std::string& extension, const Figure& figure) {
  const int height = height_of(figure);
  if (extension == ".pdf")
    return fmt::format("pdfcairo size 9in,{}in font ',12'", static_cast<double>(height) / 110);
  return fmt::format("{} size 1000,{} background '#FFFFFF' font 'sans,{}'",
                     extension == ".png" ? "pngcairo" : "svg", height,
                     extension == ".png" ? 12 : 15);
}

bool drawable(const Panel& panel, const std::array<double, 2>& point) {
  return std::isfinite(point[1]) && (!panel.log_x || point[0] > 0) &&
         (!panel.log_y || point[1] > 0);
}

std::string panel_script(const Panel& panel) {
  std::string script = fmt::format(
      "unset logscale\nunset object\nunset offsets\nset size noratio\nset xrange [*:*]\nset yrange "
      "[*:*]\nset "
      "autoscale xfix\nset title {} offset 0,-0.6\nset xlabel {}\nset ylabel {}\n",
      quoted(panel.title), quoted(panel.x_label), quoted(panel.y_label));
  if (panel.shaded) {
    // A short stretch at the very end would hide behind the frame.
    script += "set offsets 0, graph 0.015\n";
    script += fmt::format(
        "set object rectangle from first {}, graph 0 to first {}, graph 1 behind fc rgb '#FBE3BF' "
        "fs solid noborder\n",
        (*panel.shaded)[0], (*panel.shaded)[1]);
  }
  // Lone points would hide on the frame.
  if (!panel.log_x && std::ranges::any_of(panel.curves, [](const Curve& curve) {
        return curve.style == Curve::Style::points;
      }))
    script += "set offsets graph 0.03, graph 0.03\n";
  script += panel.log_x ? "set logscale x\n" : "";
  script += panel.log_y ? "set logscale y\nset format y '%.0e'\n" : "set format y '%g'\n";
  std::vector<std::string> plots;
  std::string data;
  double lowest = HUGE_VAL;
  double widest = 0;
  double farthest = 0;
  for (const Curve& curve : panel.curves) {
    if (std::none_of(curve.points.begin(), curve.points.end(),
                     [&](const auto& point) { return drawable(panel, point); }))
      continue;
    constexpr std::array styles{
        "lines lw 1.6",       "lines lw 1.6 dt 2",
        "points pt 7 ps 0.7", "linespoints lw 1.4 pt 7 ps 0.8",
        "points pt 7 ps 0.2", "filledcurves closed fs transparent solid 0.5 border"};
    plots.push_back(fmt::format(
        "'-' with {} {} rgb '{}' title {}", styles.at(static_cast<size_t>(curve.style)),
        curve.style == Curve::Style::band ? "fc" : "lc", colours.at(curve.colour % colours.size()),
        quoted(plots.size() < max_legend_entries ? curve.label : "")));
    for (const auto& point : curve.points) {
      data += drawable(panel, point) ? fmt::format("{} {}\n", point[0], point[1]) : "\n";
      lowest = std::min(lowest, point[0]);
      widest = std::max(widest, point[0]);
      farthest = std::max({farthest, std::abs(point[0]), std::abs(point[1])});
    }
    data += "e\n";
  }
  script += panel.whole_x && widest <= 12 ? "set xtics 1\n" : "set xtics autofreq\n";
  // The usual six digits cannot tell the times of a short, late stretch apart.
  script += lowest > 0.99 * widest ? "set format x '%.10g'\n" : "set format x\n";
  if (plots.empty())
    return script + "unset logscale\nset title 'nothing to show'\nplot [0:1][0:1] NaN notitle\n";
  if (panel.equal_axes) {
    script += fmt::format("set size ratio -1\nset xrange [-{0}:{0}]\nset yrange [-{0}:{0}]\n",
                          1.05 * farthest);
  }
  return script + fmt::format("plot {}\n{}", fmt::join(plots, ", "), data);
}

}  // namespace

void Curve::add(double x, double y) {
  if (seen_++ % stride_ != 0) return;
  points.push_back({x, y});
  if (points.size() < max_points) return;
  for (size_t k = 0; 2 * k < points.size(); ++k) points[k] = points[2 * k];
  points.resize(max_points / 2);
  stride_ *= 2;
}

Curve& Panel::curve(const std::string& label, Curve::Style style, int group) {
  const auto found = std::find_if(curves.rbegin(), curves.rend(),
                                  [&](const Curve& curve) { return curve.label == label; });
  return found != curves.rend() ? *found : curves.emplace_back(label, style, group);
}

std::string gnuplot_script(const Figure& figure, const std::string& extension) {
  const double right = right_margin(figure);
  std::string script = fmt::format(
      "set encoding utf8\nset terminal {} noenhanced\nset grid lt 1 lw 0.5 lc rgb '#D0D0D0'\n"
      "set key at screen {}, graph 1 left top Left reverse samplen 2\n"
      "set lmargin at screen 0.13\nset rmargin at screen {}\nset multiplot title {}\n",
      terminal(extension, figure), right + 0.005, right, quoted(figure.title));
  const double whole = height_of(figure);
  if (!figure.footnote.empty()) {
    script += fmt::format("set label {} at screen 0.5,{} center font ',10' tc rgb '#505050'\n",
                          quoted(figure.footnote), footnote_height / 2.0 / whole);
  }
  double below = whole - title_height;
  for (const Panel& panel : figure.panels) {
    const int height = height_of(panel, figure);
    below -= height;
    script += fmt::format("set origin 0,{}\nset size 1,{}\n", below / whole, height / whole);
    script += panel_script(panel) + "unset label\n";
  }
  return script + "unset multiplot\n";
}

std::string draw(const Figure& figure, const std::string& extension) {
  // With -d it reads no start-up file.
  const auto result = run_program({"gnuplot", "-d"}, gnuplot_script(figure, extension));
  if (!result)
    throw std::runtime_error(
        "no plot was made, as gnuplot is missing; on Debian: apt install gnuplot-nox");
  if (result->status != 0)
    throw std::runtime_error("no plot was made, as gnuplot failed: " +
                             result->errors.substr(0, 500));
  return result->output;
}

}  // namespace rwz::client
