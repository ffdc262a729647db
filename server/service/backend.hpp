// Everything behind the gRPC calls, put together.
#pragma once

#include <chrono>

#include "server/jobs/job_manager.hpp"
#include "server/service/access.hpp"
#include "server/service/server.hpp"

namespace rwz::server {

struct Backend {
  Backend(const ServerOptions& options, TelemetrySink& telemetry)
      : telemetry(telemetry),
        quotas(options.quotas),
        database(options.cache),
        results(database, options.max_cache_bytes),
        gate(database, options.role == Role::shared),
        scheduler(results, options.threads, telemetry, options.role == Role::shared),
        jobs(database, scheduler, quotas, options.role, telemetry) {}

  TelemetrySink& telemetry;
  const Quotas quotas;
  const std::chrono::steady_clock::time_point started = std::chrono::steady_clock::now();
  storage::Database database;
  storage::ResultStore results;
  Gate gate;
  Scheduler scheduler;
  JobManager jobs;
  std::atomic<int> open_streams = 0;
};

}  // namespace rwz::server
