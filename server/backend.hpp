// Everything behind the gRPC calls, put together.
#pragma once

#include <chrono>

#include "server/job_manager.hpp"
#include "server/server.hpp"

namespace rwz::server {

struct Backend {
  Backend(const ServerOptions& options, Observer& observer)
      : observer(observer),
        limits(options.limits),
        database(options.cache),
        results(database, options.max_cache_bytes),
        gate(database, options.role == Role::shared),
        scheduler(results, options.threads, observer, options.role == Role::shared),
        jobs(database, scheduler, limits, options.role, observer) {}

  Observer& observer;
  const Quotas limits;
  const std::chrono::steady_clock::time_point started = std::chrono::steady_clock::now();
  storage::Database database;
  storage::ResultStore results;
  Gate gate;
  Scheduler scheduler;
  JobManager jobs;
  std::atomic<int> open_streams = 0;
};

}  // namespace rwz::server
