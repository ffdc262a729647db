#include "server/jobs/pace.hpp"

namespace rwz::server {
namespace {

// The pace is that of this last part of the time. So it forgets the modes that came from the cache
// at the start, and follows the load of the server. tests/bench/time_left.py measures it.
constexpr double recent_part = 0.7;
constexpr double mark_spacing = 1.02;  // in the ratio of their times, which bounds their number

}  // namespace

std::optional<double> Pace::seconds_left(double seconds, double done, double left) {
  if (marks_.empty() || seconds > mark_spacing * marks_.back().seconds)
    marks_.push_back({seconds, done});
  while (marks_.size() > 1 && marks_[1].seconds <= (1 - recent_part) * seconds &&
         marks_[1].done < done)
    marks_.pop_front();
  const Mark& first = marks_.front();
  if (!(done > first.done && seconds > first.seconds)) return std::nullopt;
  return left * (seconds - first.seconds) / (done - first.done);
}

}  // namespace rwz::server
