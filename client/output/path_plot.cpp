// The path of an orbit in its plane, round the horizon; and for an inspiral, how it shrinks.
#include <algorithm>
#include <deque>
#include <numbers>

#include "client/output/oscillation.hpp"
#include "client/output/result_plot.hpp"

namespace rwz::client {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;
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

class PathPlot final : public ResultPlot {
 public:
  explicit PathPlot(const v1::Header& header) : header_(header) {
    if (!header.has_inspiral()) return;
    const Axis time{typeset("time $t$"), header.has_units() ? "s" : "$M$"};
    course_.push_back({.x = time, .y = {"radius", "$M$"}, .on_right = true});
    if (!header.inspiral().plunges())
      course_.push_back({.x = time, .y = {"eccentricity"}, .on_right = true});
  }

  void add(const v1::Event& event) override {
    for (const v1::Path::Sample& sample : event.path().samples()) {
      const Polar point{sample.r(), sample.phi()};
      const auto too_far = [&](const std::deque<Polar>& turns) {
        return turns.size() >= most_picked_samples ||
               (!turns.empty() &&
                std::abs(point.phi - turns.front().phi) > picked_turns * full_turn);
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

  void finish(Figure& figure) override {
    figure.panels.push_back(plane());
    if (!radius_.empty()) radius_.trace(course_.front().curve({}, Curve::Style::line, 0));
    figure.panels.insert(figure.panels.end(), course_.begin(), course_.end());
  }

 private:
  struct Polar {
    double r, phi;
  };

  // An eccentric orbit's r is left out: its turning points show the same, and cannot alias.
  void add_course(const v1::Path::Sample& sample) {
    using Style = Curve::Style;
    const double time = header_.has_units() ? sample.seconds() : sample.t();
    Panel& size = course_.front();
    if (header_.inspiral().plunges()) {
      radius_.add(time, sample.r());
      return;
    }
    if (!sample.has_p()) return;
    size.curve("apastron", Style::line, 2).add(time, sample.p() / (1 - sample.e()));
    size.curve(typeset("$p$"), Style::line, 0).add(time, sample.p());
    size.curve(typeset("$p$ of the separatrix"), Style::guide, Curve::black)
        .add(time, 6 + 2 * sample.e());
    size.curve("periastron", Style::line, 1).add(time, sample.p() / (1 + sample.e()));
    course_.back().curve({}, Style::line, 0).add(time, sample.e());
  }

  [[nodiscard]] Panel plane() const {
    using Style = Curve::Style;
    Panel panel{.x = {typeset("$x$ = $r$ cos $φ$"), "$M$"},
                .y = {typeset("$y$ = $r$ sin $φ$"), "$M$"},
                .equal_axes = true};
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
    add_point(panel.curve("start", Style::points, 2), first_turns_.front().r,
              first_turns_.front().phi);
    constexpr int sides = 120;
    Curve& horizon = panel.curve("horizon", Style::solid, Curve::black);
    for (int k = 0; k <= sides; ++k) add_point(horizon, 2, full_turn * k / sides);
    return panel;
  }

  v1::Header header_;
  Curve path_{"path", Curve::Style::line, 0};
  std::deque<Polar> first_turns_, last_turns_;
  bool past_first_turns_ = false;
  double widest_step_ = 0;    // in φ
  std::deque<Panel> course_;  // against time
  Oscillation radius_;        // which keeps the plunge, however short it is
};

}  // namespace

std::unique_ptr<ResultPlot> path_plot(const v1::Header& header) {
  return std::make_unique<PathPlot>(header);
}

}  // namespace rwz::client
