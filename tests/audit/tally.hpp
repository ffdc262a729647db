// What the audit has found so far.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>
#include <string>
#include <vector>

namespace audit {

/// Safe to share between threads.
class Tally {
 public:
  /// One number of rwz's, at this distance from a second method's that has an error of its own.
  /// Returns whether the estimate held.
  bool add(const std::string& row, double distance, double estimate, double own_error) {
    const std::lock_guard lock(mutex_);
    Row& tally = rows_[row];
    const bool held = distance <= estimate + own_error;
    if (!held) ++tally.outside;
    if (held && !decides(own_error, estimate)) {
      ++tally.undecided;
    } else {
      tally.ratios.push_back(distance == 0 ? 0 : distance / estimate);
    }
    return held;
  }

  void add_mode(const std::string& row, bool missed, double seconds) {
    const std::lock_guard lock(mutex_);
    ++rows_[row].modes;
    rows_[row].missed += missed ? 1 : 0;
    rows_[row].seconds += seconds;
  }

  /// Whether a second method with this error can judge an estimate.
  static bool decides(double own_error, double estimate) { return own_error <= estimate / 4; }

  /// Returns whether all was well.
  bool print() {
    const std::lock_guard lock(mutex_);
    constexpr auto format = "{:<22}{:>7}{:>8}{:>9}{:>10}{:>8}{:>9.2}{:>9.2}{:>8}\n";
    fmt::print("{:<22}{:>7}{:>8}{:>9}{:>10}{:>8}{:>9}{:>9}{:>8}\n", "", "modes", "missed",
               "checked", "undecided", "outside", "median", "largest", "seconds");
    long checked = 0;
    long faults = 0;
    for (auto& [name, row] : rows_) {
      std::sort(row.ratios.begin(), row.ratios.end());
      fmt::print(format, name, row.modes, row.missed, row.ratios.size(), row.undecided, row.outside,
                 row.ratios.empty() ? 0 : row.ratios[row.ratios.size() / 2],
                 row.ratios.empty() ? 0 : row.ratios.back(), static_cast<long>(row.seconds));
      checked += std::ssize(row.ratios);
      faults += row.outside + row.missed;
    }
    fmt::print("{} numbers checked, {} faults\n", checked, faults);
    return checked > 0 && faults == 0;
  }

 private:
  struct Row {
    long modes = 0, missed = 0, undecided = 0, outside = 0;
    double seconds = 0;
    std::vector<double> ratios;  // of the true error to the estimate
  };

  std::mutex mutex_;
  std::map<std::string, Row> rows_;  // guarded by mutex_
};

}  // namespace audit
