// The service as a whole: on a port for rwzd, or inside rwz's own process.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "rwz/trajectory.hpp"
#include "server/jobs/quotas.hpp"
#include "server/jobs/roles.hpp"
#include "server/support/defaults.hpp"
#include "server/support/telemetry_sink.hpp"

namespace grpc {
class Channel;
}

namespace rwz::server {

inline constexpr int max_threads = 1024;

struct ServerOptions {
  std::filesystem::path cache;
  int threads = 1;
  Role role = Role::shared;
  std::string listen = {};       ///< HOST:PORT or unix:PATH
  std::string certificate = {};  ///< PEM; empty for no TLS
  std::string private_key = {};
  std::int64_t max_cache_bytes = 0;
  Quotas quotas = {};
  /// Told, on another thread, that the cache was deleted or replaced. The server is then of no use.
  std::function<void(const std::string&)> on_lost = {};
};

/// For a service inside this process; an empty path and zero threads mean the defaults.
inline ServerOptions embedded_options(const std::filesystem::path& cache, int threads) {
  return {.cache = cache.empty() ? default_cache() : cache,
          .threads = threads > 0 ? threads : default_threads(),
          .role = Role::embedded,
          .quotas = own_machine};
}

/// What a server is doing at the moment.
struct Activity {
  int threads, busy_threads, running_jobs, open_streams;
  std::int64_t queued_modes, modes_computed, cache_hits;
  bool storage_failing;
};

class Server {
 public:
  /// Throws if the cache cannot be used or the port cannot be had. `telemetry` must outlive it.
  Server(const ServerOptions& options, TelemetrySink& telemetry);
  /// Stops cleanly: what is computed is stored, and unfinished jobs go on at the next start.
  ~Server();
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  [[nodiscard]] int port() const;
  [[nodiscard]] std::shared_ptr<grpc::Channel> channel() const;
  [[nodiscard]] Activity activity() const;
  /// Solver.PutTrajectory for this process itself, with no copy. The table is checked when a job
  /// names it.
  std::string put_trajectory(Trajectory table);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace rwz::server
