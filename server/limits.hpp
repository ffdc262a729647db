// What one job, one user and all users together may ask of a server.
#pragma once

#include <cstdint>

namespace rwz::server {

inline constexpr int max_message_bytes = 32 << 20;
inline constexpr int max_sweep_rows = 200'000;
inline constexpr int max_times = 100'000;      ///< at the particle, in one job
inline constexpr int max_listed_values = 256;  ///< snapshots, self-force times, convergence points
inline constexpr int max_observer_samples = 1'000'000;

/// The limits that a server's admin can set.
struct Quotas {
  std::int64_t modes_per_job = 20'000'000;
  double seconds_per_job = 2e6;  ///< estimated CPU time
  int jobs_per_user = 128;       ///< running or waiting
  int jobs = 1024;
  int streams = 256;
};

/// Where the machine is the user's own, so is the time.
inline constexpr Quotas own_machine{.modes_per_job = 1'000'000'000'000, .seconds_per_job = 1e15};

}  // namespace rwz::server
