// What one job, one user and all users together may ask of a server.
#pragma once

#include <cstdint>

namespace rwz::server {

/// A server's admin can set each of these.
struct Quotas {
  std::int64_t modes_per_job = 20'000'000;
  double seconds_per_job = 2e6;  ///< estimated CPU time
  double bytes_per_job = 20e9;   ///< estimated, in the cache
  double overrun = 50;           ///< how many times its estimate one mode may take; 0 for any
  int jobs_per_user = 128;       ///< running or waiting
  int jobs = 1024;
  int streams = 256;
};

/// Where the machine is the user's own, so is the time.
inline constexpr Quotas own_machine{.modes_per_job = 1'000'000'000'000,
                                    .seconds_per_job = 1e15,
                                    .bytes_per_job = 1e18,
                                    .overrun = 0};

}  // namespace rwz::server
