#include "client/output/path_plot.hpp"

#include <cmath>
#include <numbers>

namespace rwz::client {

void plot_path(const v1::Path& part, Figure& figure) {
  const auto add_point = [](Curve& curve, double r, double phi) {
    curve.add(r * std::cos(phi), r * std::sin(phi));
  };
  const bool first = figure.panels.empty();
  if (first) {
    figure.panels.push_back(
        {.x_label = "x = r cos φ  [M]", .y_label = "y = r sin φ  [M]", .equal_axes = true});
  }
  Panel& panel = figure.panels.front();
  Curve& path = panel.curve("path", Curve::Style::line, 0);
  for (const v1::Path::Sample& sample : part.samples()) add_point(path, sample.r(), sample.phi());
  if (!first || part.samples().empty()) return;
  add_point(panel.curve("start", Curve::Style::points, 1), part.samples(0).r(),
            part.samples(0).phi());
  constexpr int sides = 120;
  constexpr int black = 6;
  Curve& horizon = panel.curve("horizon", Curve::Style::line, black);
  for (int k = 0; k <= sides; ++k) add_point(horizon, 2, 2 * std::numbers::pi * k / sides);
}

}  // namespace rwz::client
