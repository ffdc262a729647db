#include "client/output/path_plot.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace rwz::client {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;
constexpr int black = 6;
constexpr int pale_blue = 5;
// A line between points that are further apart in φ would cut across the orbit.
constexpr double widest_joined_step = 0.5;
// More turns than this run together, so the first and the last few are picked out.
constexpr double most_plain_turns = 30;
constexpr double picked_turns = 4;
constexpr size_t most_picked_samples = 20000;

void add_point(Curve& curve, double r, double phi) {
  curve.add(r * std::cos(phi), r * std::sin(phi));
}

}  // namespace

PathPlot::PathPlot(const v1::Header& header) : header_(header) {
  if (!header.has_inspiral()) return;
  const char* time = header.has_units() ? "time  [s]" : "t  [M]";
  course_.push_back({time, header.inspiral().plunges() ? "r  [M]" : "radius  [M]"});
  if (!header.inspiral().plunges()) course_.push_back({time, "eccentricity e"});
}

void PathPlot::add(const v1::Path& part) {
  for (const v1::Path::Sample& sample : part.samples()) {
    const Polar point{sample.r(), sample.phi()};
    const auto too_far = [&](const std::deque<Polar>& turns) {
      return turns.size() >= most_picked_samples ||
             (!turns.empty() && std::abs(point.phi - turns.front().phi) > picked_turns * full_turn);
    };
    add_point(path_, point.r, point.phi);
    if (!last_turns_.empty())
      widest_step_ = std::max(widest_step_, std::abs(point.phi - last_turns_.back().phi));
    past_first_turns_ = past_first_turns_ || too_far(first_turns_);
    if (!past_first_turns_) first_turns_.push_back(point);
    while (too_far(last_turns_)) last_turns_.pop_front();
    last_turns_.push_back(point);
    if (!course_.empty()) add_course(sample);
  }
}

// An eccentric orbit's r is left out: its turning points show the same, and cannot alias.
void PathPlot::add_course(const v1::Path::Sample& sample) {
  using Style = Curve::Style;
  const double time = header_.has_units() ? sample.seconds() : sample.t();
  Panel& size = course_.front();
  if (header_.inspiral().plunges()) {
    radius_.add(time, sample.r());
    return;
  }
  if (!sample.has_p()) return;
  size.curve("apastron", Style::line, 2).add(time, sample.p() / (1 - sample.e()));
  size.curve("p", Style::line, 0).add(time, sample.p());
  size.curve("separatrix's p", Style::dashes, black).add(time, 6 + 2 * sample.e());
  size.curve("periastron", Style::line, 1).add(time, sample.p() / (1 + sample.e()));
  course_.back().curve("e", Style::line, 0).add(time, sample.e());
}

Panel PathPlot::plane() const {
  using Style = Curve::Style;
  Panel panel{.x_label = "x = r cos φ  [M]", .y_label = "y = r sin φ  [M]", .equal_axes = true};
  if (first_turns_.empty()) return panel;
  Curve& path = panel.curves.emplace_back(path_);
  if (widest_step_ * static_cast<double>(path.stride()) > widest_joined_step)
    path.style = path.points.size() > 1000 ? Style::dots : Style::points;
  const double turns = std::abs(last_turns_.back().phi - first_turns_.front().phi) / full_turn;
  if (turns > most_plain_turns && widest_step_ <= widest_joined_step) {
    path.colour = pale_blue;
    Curve& first = panel.curve("first turns", Style::line, 0);
    for (const Polar& point : first_turns_) add_point(first, point.r, point.phi);
    Curve& last = panel.curve("last turns", Style::line, 1);
    for (const Polar& point : last_turns_) add_point(last, point.r, point.phi);
  }
  add_point(panel.curve("start", Style::points, 1), first_turns_.front().r,
            first_turns_.front().phi);
  constexpr int sides = 120;
  Curve& horizon = panel.curve("horizon", Style::line, black);
  for (int k = 0; k <= sides; ++k) add_point(horizon, 2, full_turn * k / sides);
  return panel;
}

void PathPlot::finish(Figure& figure) const {
  figure.panels.push_back(plane());
  figure.panels.insert(figure.panels.end(), course_.begin(), course_.end());
  if (!radius_.empty()) radius_.trace(figure.panels.back().curve("r", Curve::Style::line, 0));
}

}  // namespace rwz::client
