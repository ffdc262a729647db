#include "client/output/figure.hpp"

#include <algorithm>
#include <stdexcept>

#include "client/output/figure_script.hpp"
#include "client/support/subprocess.hpp"

namespace rwz::client {
namespace {

constexpr size_t max_points = 20000;

void drop_unseen_curves(Panel& panel) {
  const auto shown = [&](const auto& point) { return panel.can_show(point); };
  std::erase_if(panel.curves,
                [&](const Curve& curve) { return std::ranges::none_of(curve.points, shown); });
  // A line needs two neighbours.
  const auto joined = [&](const auto& a, const auto& b) { return shown(a) && shown(b) && a != b; };
  for (Curve& curve : panel.curves) {
    if (std::adjacent_find(curve.points.begin(), curve.points.end(), joined) == curve.points.end())
      curve.style = Curve::Style::points;
  }
}

bool has_results(const Panel& panel) {
  return !panel.tiles.empty() || std::ranges::any_of(panel.curves, [&](const Curve& curve) {
    return curve.style != Curve::Style::guide &&
           std::ranges::any_of(curve.points,
                               [&](const auto& point) { return panel.can_show(point); });
  });
}

// Some viewers of SVG would drop the spaces beside a change of font.
std::string with_spaces_kept(const std::string& svg) {
  constexpr std::string_view tag = "<text>";
  std::string result;
  size_t done = 0;
  for (size_t at = 0; (at = svg.find(tag, done)) != std::string::npos; done = at + tag.size())
    result.append(svg, done, at - done).append(R"(<text xml:space="preserve">)");
  return result.append(svg, done);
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

Curve& Panel::curve(const Label& label, Curve::Style style, int colour) {
  const auto found = std::find_if(curves.rbegin(), curves.rend(),
                                  [&](const Curve& curve) { return curve.label == label; });
  return found != curves.rend() ? *found : curves.emplace_back(label, style, colour);
}

std::string draw(Figure figure, const std::string& extension) {
  for (const Panel& panel : figure.panels) {
    if (!has_results(panel))
      figure.notes.push_back("Not drawn, as it is zero or lost in its error: " + panel.y.name);
  }
  std::erase_if(figure.panels, [](const Panel& panel) { return !has_results(panel); });
  if (figure.panels.empty()) throw std::runtime_error("no plot was made, as " + figure.why_empty);
  for (Panel& panel : figure.panels) drop_unseen_curves(panel);
  // With -d it reads no start-up file.
  const auto result = run_program({"gnuplot", "-d"}, gnuplot_script(figure, extension));
  if (!result)
    throw std::runtime_error(
        "no plot was made, as gnuplot is missing; on Debian: apt install gnuplot-nox");
  if (result->status != 0)
    throw std::runtime_error("no plot was made, as gnuplot failed: " +
                             result->errors.substr(0, 500));
  return extension == ".svg" ? with_spaces_kept(result->output) : result->output;
}

}  // namespace rwz::client
