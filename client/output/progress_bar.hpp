// One line on stderr, drawn only on a terminal and only once the wait is noticeable.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace rwz::client {

class ProgressBar {
 public:
  ProgressBar();
  ~ProgressBar() { clear(); }
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  void show(std::int64_t done, std::int64_t total, double fraction, const std::string& unit);
  /// Before anything else is printed.
  void clear();

 private:
  using Clock = std::chrono::steady_clock;

  bool terminal_;
  bool drawn_ = false;
  Clock::time_point start_ = Clock::now();
  double start_fraction_ = -1;  // what was done before the watch began, or came from the cache
  Clock::time_point measured_from_;
};

/// Such as "42 s", "3 min" or "1.5 h".
std::string duration_text(double seconds);

}  // namespace rwz::client
