// A sweep on a Slurm cluster.
//
// What the cache lacks is split into the tasks of a job array. A task needs no network and shares
// no SQLite file: it computes into one on its own node, and now and then puts what is new into the
// work folder as a finished file. This process imports those, and submits what is still missing
// once the array has ended.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "client/remote/where.hpp"
#include "rwz/v1/spec.pb.h"

namespace rwz::client {

struct SlurmOptions {
  std::string partition, account, time_limit;
  int cpus = 1;
  int tasks = 0;                 ///< 0 to choose from the estimated cost
  std::filesystem::path folder;  ///< seen by every node; empty for one in the current folder
};

/// Has the cluster compute what the cache lacks of a sweep. Returns false if some rows could not be
/// completed; each of those is given a `problem`.
bool fill_cache_on_slurm(const Where& where, v1::JobSpec& spec, const SlurmOptions& options);

/// What one task of the array runs, given the file with its spec.
void run_slurm_task(const std::filesystem::path& spec_file);

/// The indices of `costs` in at most `count` groups of similar sum, each ascending.
std::vector<std::vector<int>> share_out(const std::vector<double>& costs, int count);

}  // namespace rwz::client
