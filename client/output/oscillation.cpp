#include "client/output/oscillation.hpp"

#include <algorithm>
#include <cmath>

namespace rwz::client {
namespace {

// Half of these are still several to a pixel, and two points for each fit in a Curve.
constexpr size_t max_runs = 8192;
constexpr int outline_columns = 700;  // about one to a pixel
// A swing of less than this share of the largest value so far is noise, or too small to see.
constexpr double least_swing = 1e-3;

}  // namespace

void Oscillation::Stretch::include(const Stretch& other) {
  if (other.low.y < low.y) low = other.low;
  if (other.high.y > high.y) high = other.high;
  amplitude = std::max(amplitude, other.amplitude);
}

void Oscillation::add(double x, double y, double amplitude) {
  if (count_ == 0) first_x_ = x;
  if (count_ == 0) extreme_ = y;
  largest_ = std::max(largest_, std::abs(y));
  if ((y - extreme_) * direction_ > 0) {
    extreme_ = y;
  } else if (std::abs(y - extreme_) > least_swing * largest_) {
    if (direction_ != 0) ++turns_;
    direction_ = std::copysign(1.0, y - extreme_);
    extreme_ = y;
  }
  last_x_ = x;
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
