// A trajectory on its way in. It is checked and named only once it is whole, so until then it is
// held in memory.
#pragma once

#include <atomic>
#include <cstdint>

#include "rwz/trajectory.hpp"
#include "rwz/v1/solver.pb.h"

namespace rwz::server {

class TrajectoryUpload {
 public:
  /// `rows_under_way` counts the rows of all a server's uploads, and must outlive this.
  explicit TrajectoryUpload(std::atomic<std::int64_t>& rows_under_way)
      : rows_under_way_(rows_under_way) {}
  ~TrajectoryUpload() { rows_under_way_ -= rows_; }
  TrajectoryUpload(const TrajectoryUpload&) = delete;
  TrajectoryUpload& operator=(const TrajectoryUpload&) = delete;

  /// Throws InvalidInput, or Failure(resource_exhausted) if the uploads together are too large.
  void add(const v1::TrajectoryRows& rows);
  /// Gives the table up. Throws InvalidInput if it is no worldline.
  Trajectory finish();

 private:
  std::atomic<std::int64_t>& rows_under_way_;
  std::int64_t rows_ = 0;
  Trajectory table_;
};

}  // namespace rwz::server
