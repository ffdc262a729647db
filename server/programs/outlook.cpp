#include "server/programs/outlook.hpp"

#include <algorithm>
#include <boost/math/statistics/linear_regression.hpp>
#include <cmath>
#include <numbers>
#include <utility>

#include "rwz/limits.hpp"

namespace rwz::server {
namespace {

// The fall of an error is fitted to this last part of the l so far, and to no fewer than so many.
// One l cannot put the end off by more than this factor. tests/bench/time_left.py measures them.
constexpr double part_if_geometric = 0.4;
constexpr double part_if_slowing = 0.9;
constexpr double least_points = 3;
constexpr double most_growth = 1.25;

Mode nth_mode(Field field, size_t index) {
  Mode mode{field, lowest_l(field), static_cast<int>(index)};
  for (; mode.m > mode.l; ++mode.l) mode.m -= mode.l + 1;
  return mode;
}

size_t whole_count_to(Field field, int lmax) { return static_cast<size_t>(count_to(field, lmax)); }

}  // namespace

void Stages::begin(Forecast forecast) {
  forecast_ = std::move(forecast);
  earlier_ = last_.done;
}

const Outlook& Stages::outlook(double ahead) {
  if (!forecast_) return last_;
  last_ = forecast_(ahead);
  last_.done += earlier_;
  return last_;
}

CostTable::CostTable(Cost cost, size_t count, size_t end, size_t samples)
    : cost_(std::move(cost)), end_(end), stride_(1 + count / (samples + 1)) {}

CostTable::CostTable(Field field, int lmax, std::function<double(const Mode&)> cost)
    : CostTable(
          [field, cost = std::move(cost)](size_t index) { return cost(nth_mode(field, index)); },
          whole_count_to(field, lmax), whole_count_to(field, limits::max_l)) {}

double CostTable::before(double index) {
  const auto stride = static_cast<double>(stride_);
  const double place = std::clamp(index, 0.0, static_cast<double>(end_)) / stride;
  const auto next = static_cast<size_t>(std::ceil(place));
  while (sums_.size() <= next) {
    // The offsets keep the sample from falling in step with m, or with an axis of a grid.
    const auto turn = static_cast<double>(sums_.size() - 1);
    const double offset = std::fmod(0.5 + turn * std::numbers::phi, 1);
    const size_t sample = std::min(static_cast<size_t>((turn + offset) * stride), end_ - 1);
    sums_.push_back(sums_.back() + stride * cost_(sample));
  }
  if (next == 0) return 0;
  return std::lerp(sums_[next], sums_[next - 1], static_cast<double>(next) - place);
}

Outlook CostTable::outlook(double done, double count) {
  const double so_far = before(std::min(done, count));
  return {.done = so_far, .left = before(count) - so_far};
}

double count_to(Field field, double lmax) {
  return ((lmax + 1) * (lmax + 2) - lowest_l(field) * (lowest_l(field) + 1)) / 2;
}

void Convergence::add(int l, double excess) {
  if (!std::isfinite(excess) || excess <= 0) return;
  const bool slowing = fall_ == Fall::slowing;
  places_.push_back(slowing ? std::sqrt(l) : l);
  logs_.push_back(std::log(excess));
  const auto count = static_cast<double>(logs_.size());
  const auto used = static_cast<std::ptrdiff_t>(
      std::max(least_points, (slowing ? part_if_slowing : part_if_geometric) * count));
  if (used > std::ssize(logs_)) return;
  const auto [offset, slope] = boost::math::statistics::simple_ordinary_least_squares(
      std::vector(places_.end() - used, places_.end()),
      std::vector(logs_.end() - used, logs_.end()));
  if (!(slope < 0)) return;
  const double end = std::min(slowing ? std::pow(offset / slope, 2) : -offset / slope,
                              most_growth * std::max<double>(expected_, l));
  expected_ = slowing ? std::lerp(end, guess_, std::pow(least_points / count, 2) / 2) : end;
}

int Convergence::expected_lmax(int l) const {
  return std::clamp(static_cast<int>(std::ceil(expected_)), l, std::max(l, limits::max_l));
}

Outlook::Sum Convergence::at(int l) const {
  return {l, expected_lmax(l), logs_.empty() ? 0 : std::exp(logs_.back()) * tolerance_, tolerance_};
}

}  // namespace rwz::server
