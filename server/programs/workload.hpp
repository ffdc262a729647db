// What a job will ask of a server, known before it starts. No estimate depends on the order in
// which modes or orbits are listed.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "rwz/v1/spec.pb.h"
#include "server/programs/request.hpp"

namespace rwz::server {

struct Workload {
  std::int64_t units = 0;  ///< what progress counts
  double modes = 0;
  double seconds = 0;       ///< estimated CPU time with an empty cache, and one watcher
  double bytes = 0;         ///< that its results will take in the cache
  std::string advice = {};  ///< how to make it smaller, if its kind of job has a way of its own

  /// Leaves the units as they are.
  void add(const Workload& other, double weight = 1) {
    modes += weight * other.modes;
    seconds += weight * other.seconds;
    bytes += weight * other.bytes;
  }
};

/// From a sample of the modes, each of which is checked, as the highest is. Throws InvalidInput.
Workload modes_workload(std::vector<Mode> modes,
                        const std::function<ModeRequest(const Mode&)>& request);

/// The seconds of one mode, which it does not check.
double seconds_of(const ModeRequest& mode);

/// Of reading each of so many modes at so many times, and sending that.
double reading_seconds(const Orbit& orbit, double modes, double times);

/// A long sweep's rows fall into groups of similar numbers, and a few of each group stand for it.
Workload rows_workload(size_t count, const std::function<v1::SweepSpec::Row(size_t)>& row,
                       const std::function<Workload(const v1::SweepSpec::Row&)>& workload);

}  // namespace rwz::server
