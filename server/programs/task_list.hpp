// The progress of a job whose tasks are known beforehand, and are taken in order.
#pragma once

#include <cstdint>
#include <utility>

#include "server/programs/program.hpp"

namespace rwz::server {

class TaskList {
 public:
  /// `seconds` gives the estimate of each of the `count` tasks.
  TaskList(Run& run, size_t count, CostTable::Cost seconds)
      : run_(run),
        count_(static_cast<std::int64_t>(count)),
        costs_(std::move(seconds), count, count),
        stage_(run, [this](double ahead) {
          return costs_.outlook(static_cast<double>(done_) + ahead, static_cast<double>(count_));
        }) {}

  /// After each task.
  void advance() { run_.progress(++done_, count_); }

 private:
  Run& run_;
  std::int64_t count_, done_ = 0;
  CostTable costs_;
  Stage stage_;
};

}  // namespace rwz::server
