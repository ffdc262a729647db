// The largest job that any server takes. An admin's own quotas come on top of these.
#pragma once

namespace rwz::server {

inline constexpr int max_message_bytes = 32 << 20;
inline constexpr int max_sweep_rows = 200'000;
inline constexpr int max_times = 100'000;      ///< at the particle, in one job
inline constexpr int max_listed_values = 256;  ///< snapshots and convergence points
inline constexpr int max_force_times = 2049;
inline constexpr int max_observer_samples = 1'000'000;

}  // namespace rwz::server
