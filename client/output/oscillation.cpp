#include "client/output/oscillation.hpp"

#include <algorithm>
#include <cmath>

namespace rwz::client {
namespace {

// Half of these are still several to a pixel, and two points for each fit in a Curve.
constexpr size_t max_runs = 8192;
constexpr int outline_columns = 700;  // about one to a pixel

}  // namespace

void Oscillation::Stretch::include(const Stretch& other) {
  if (other.low.y < low.y) low = other.low;
  if (other.high.y > high.y) high = other.high;
  amplitude = std::max(amplitude, other.amplitude);
}

void Oscillation::add(double x, double y, double amplitude) {
  if (count_ == 0) first_x_ = x;
  if (count_ > 0 && y != last_y_) {
    if ((y - last_y_) * last_change_ < 0) ++turns_;
    last_change_ = std::copysign(1.0, y - last_y_);
  }
  last_x_ = x;
  last_y_ = y;
  const Stretch sample{{x, y}, {x, y}, amplitude};
  if (count_++ % run_length_ != 0) return runs_.back().include(sample);
  if (runs_.size() == max_runs) {
    for (size_t k = 0; k < max_runs / 2; ++k) {
      runs_[k] = runs_[2 * k];
      runs_[k].include(runs_[2 * k + 1]);
    }
    runs_.resize(max_runs / 2);
    run_length_ *= 2;
  }
  runs_.push_back(sample);
}

void Oscillation::trace(Curve& curve) const {
  for (const Stretch& run : runs_) {
    const bool rising = run.low.x < run.high.x;
    const Point& first = rising ? run.low : run.high;
    const Point& second = rising ? run.high : run.low;
    curve.add(first.x, first.y);
    if (second.x != first.x) curve.add(second.x, second.y);
  }
}

void Oscillation::outline(Curve& curve, double window) const {
  const double reach = std::max(window, span() / outline_columns) / 2;
  std::vector<Point> lower;
  for (int column = 0; column <= outline_columns; ++column) {
    const double x = first_x_ + span() * column / outline_columns;
    const auto place = [](const Stretch& run) { return run.low.x; };
    auto run = std::ranges::lower_bound(runs_, x - reach, {}, place);
    if (run == runs_.end()) --run;
    Stretch near = *run;
    for (; run != runs_.end() && place(*run) <= x + reach; ++run) near.include(*run);
    curve.add(x, near.amplitude > 0 ? near.amplitude : near.high.y);
    lower.push_back({x, near.amplitude > 0 ? -near.amplitude : near.low.y});
  }
  std::for_each(lower.rbegin(), lower.rend(),
                [&](const Point& point) { curve.add(point.x, point.y); });
}

}  // namespace rwz::client
