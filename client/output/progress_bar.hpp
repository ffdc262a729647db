// One line on stderr, drawn only on a terminal and only once the wait is noticeable.
#pragma once

#include <chrono>
#include <string>

#include "rwz/v1/solver.pb.h"

namespace rwz::client {

class ProgressBar {
 public:
  ProgressBar() = default;
  ~ProgressBar() { clear(); }
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  /// `unit` is what `progress` counts. If it has no times, they come from how its fraction grows.
  void show(v1::Progress progress, const std::string& unit);
  /// Before anything else is printed.
  void clear();

 private:
  using Clock = std::chrono::steady_clock;

  void add_time_left(v1::Progress& progress);

  bool drawn_ = false;
  Clock::time_point start_ = Clock::now();
  double start_fraction_ = -1;  // what was done before the watch began, or came from the cache
  Clock::time_point measured_from_;
};

/// Such as "l = 12 of ~21, error 3e-07 -> 1e-10, about 42 s left".
std::string standing_text(const v1::Progress& progress, const std::string& unit = "done");

/// Such as "42 s", "3 min" or "1.5 h".
std::string duration_text(double seconds);

}  // namespace rwz::client
