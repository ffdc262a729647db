// A job on a Slurm cluster.
//
// What the cache lacks is split into the tasks of a job array: a sweep by its orbits, and any other
// job by its modes. A task needs no network and shares no SQLite file: it computes into one on its
// own node, and now and then puts what is new into the work folder as a finished file. This process
// imports those, and submits what is still missing once the array has ended.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "rwz/trajectory.hpp"
#include "rwz/v1/spec.pb.h"

namespace rwz::client {

class Connection;

struct SlurmOptions {
  bool wanted = false;
  std::string partition, account, time_limit;
  int cpus = 1;
  int tasks = 0;                 ///< 0 to choose from the estimated cost
  std::filesystem::path folder;  ///< seen by every node; empty for one in the current folder
};

/// Has the cluster compute what the cache lacks of a job. `table` is its trajectory, if it has one.
/// Returns false if some rows of a sweep could not be completed; each of those is given a
/// `problem`. For any other job that is incomplete, it throws.
bool fill_cache_on_slurm(const Connection& connection, v1::JobSpec& spec,
                         const SlurmOptions& options, const Trajectory* table);

/// What one task of the array runs, given the file with its spec.
void run_slurm_task(const std::filesystem::path& spec_file);

/// Files beside the specs, that all tasks read: the entries that their caches start with, as
/// v1::Entries, and the trajectory's packed rows.
inline constexpr const char* inputs_file = "inputs";
inline constexpr const char* trajectory_file = "trajectory";

/// The indices of `costs` in at most `count` groups of similar sum, each ascending.
std::vector<std::vector<int>> share_out(const std::vector<double>& costs, int count);

}  // namespace rwz::client
