#include "server/jobs/pace.hpp"

#include <algorithm>
#include <cmath>

namespace rwz::server {
namespace {

// The pace is measured from this part of the time on. So it forgets the modes that came from the
// cache at the start, and follows the load of the server.
constexpr double forgotten_part = 0.1;
// A pace that has been slowing mostly goes on so, as higher modes outgrow their estimates. This
// part of its trend is carried forward, within these factors. tests/bench/time_left.py measures
// all.
constexpr double trusted_trend = 0.75;
constexpr double least_factor = 0.85;
constexpr double most_factor = 1.5;
constexpr double mark_spacing = 1.02;  // in the ratio of their times, which bounds their number

}  // namespace

std::optional<double> Pace::seconds_left(double seconds, double done, double left) {
  const Mark now{seconds, done};
  if (marks_.empty() || seconds > mark_spacing * marks_.back().seconds) marks_.push_back(now);
  while (marks_.size() > 1 && marks_[1].seconds <= forgotten_part * seconds &&
         marks_[1].done < done)
    marks_.pop_front();
  const auto apart = [](const Mark& a, const Mark& b) {
    return b.done > a.done && b.seconds > a.seconds;
  };
  const auto pace = [](const Mark& a, const Mark& b) {
    return (b.seconds - a.seconds) / (b.done - a.done);
  };
  const Mark& first = marks_.front();
  if (!apart(first, now)) return std::nullopt;
  const auto middle =
      std::ranges::lower_bound(marks_, std::sqrt(forgotten_part) * seconds, {}, &Mark::seconds);
  if (middle == marks_.end() || !apart(first, *middle) || !apart(*middle, now))
    return left * pace(first, now);
  // The trend is a power of the work done, fitted to the two halves.
  const double power = std::log(pace(*middle, now) / pace(first, *middle)) /
                       std::log((middle->done + done) / (first.done + middle->done));
  const double factor = std::pow((2 * done + left) / (first.done + done), trusted_trend * power);
  return left * pace(first, now) * std::clamp(factor, least_factor, most_factor);
}

}  // namespace rwz::server
