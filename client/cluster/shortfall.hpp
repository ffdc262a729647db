// What a cache lacks of a job, and the specs of the tasks that are to compute it.
#pragma once

#include <cstdint>
#include <vector>

#include "client/remote/connection.hpp"
#include "rwz/v1/cache.pb.h"

namespace rwz::client {

struct Shortfall {
  /// Asks the service. Throws server::Failure if it refuses the job.
  Shortfall(const Connection& connection, const v1::JobSpec& spec);

  [[nodiscard]] double seconds() const;
  [[nodiscard]] std::int64_t modes() const;

  /// The job that computes the rows at these places. `settings` is the spec that was asked about,
  /// but that a sweep's rows are in `sweep` instead.
  [[nodiscard]] v1::JobSpec task_spec(const v1::JobSpec& settings, const v1::SweepSpec& sweep,
                                      const std::vector<int>& places) const;

  std::vector<v1::MissingRow> rows;  ///< a sweep's orbits, or another job's modes
  v1::Entries inputs;                ///< what the cache has of the results that they build on
};

}  // namespace rwz::client
