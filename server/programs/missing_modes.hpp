// What a cache lacks of a job that is not a sweep, for those who will compute it elsewhere.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "server/programs/program.hpp"

namespace rwz::server {

/// A piece of a job that can be computed apart from the rest.
struct MissingShare {
  int index = 0;                 ///< among the job's modes
  std::optional<v1::Mode> mode;  ///< nothing for a job that cannot be split
  Workload workload;
  std::vector<std::string> held_keys;  ///< of what it reads from the cache before it needs more
};

/// Whether the cache has all that the program needs. It computes nothing.
bool is_cached(const Program& program, Scheduler& scheduler, const std::function<void()>& check);

/// Runs the job's program for each mode alone, up to the first task that is not cached, so it
/// computes none. Throws as make_program() does, and InvalidInput if the job leaves l open. `check`
/// is called often, and may throw.
void find_missing_shares(const v1::JobSpec& spec, const TrajectorySource& trajectories,
                         Scheduler& scheduler, const std::function<void()>& check,
                         const std::function<void(const MissingShare&)>& visit);

}  // namespace rwz::server
