// Everything behind the gRPC calls, put together.
#pragma once

#include <chrono>

#include "server/jobs/job_manager.hpp"
#include "server/service/access.hpp"
#include "server/service/open_streams.hpp"
#include "server/service/server.hpp"

namespace rwz::server {

struct Backend {
  Backend(const ServerOptions& options, TelemetrySink& telemetry);

  TelemetrySink& telemetry;
  const Quotas quotas;
  const std::chrono::steady_clock::time_point started = std::chrono::steady_clock::now();
  storage::Database database;
  storage::ResultStore results;
  Trajectories trajectories;
  Gate gate;
  Scheduler scheduler;
  JobManager jobs;
  OpenStreams streams;
};

}  // namespace rwz::server
