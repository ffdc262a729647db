// The time that a job has left, from how fast its work has lately gone by.
#pragma once

#include <deque>
#include <optional>

namespace rwz::server {

class Pace {
 public:
  /// Takes the seconds since the job began, and its work so far and to come, in any one unit.
  /// Returns the seconds left, once some work has been seen to be done.
  std::optional<double> seconds_left(double seconds, double done, double left);

 private:
  struct Mark {
    double seconds, done;
  };
  std::deque<Mark> marks_;
};

}  // namespace rwz::server
