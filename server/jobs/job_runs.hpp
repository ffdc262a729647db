// The two ways to run a job's program: to get its modes computed, and to stream its events.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>

#include "rwz/v1/solver.pb.h"
#include "server/programs/program.hpp"
#include "storage/job_store.hpp"

namespace rwz::server {

struct Job {
  Job(storage::JobRecord record, std::unique_ptr<const Program> program, bool owned)
      : requester{record.owner, record.name},
        created(record.created),
        program(std::move(program)),
        owned(owned),
        record(std::move(record)) {}

  [[nodiscard]] v1::Job message() const;

  const Requester requester;
  const std::int64_t created;
  const std::unique_ptr<const Program> program;
  const bool owned;  ///< a thread of this process runs it, and will end it
  mutable std::mutex mutex;
  std::condition_variable ended;
  storage::JobRecord record;  // guarded by mutex
  double fraction = 0;        // guarded by mutex
};

/// What all runs of one service share.
struct RunShared {
  Scheduler& scheduler;
  std::atomic<bool> stopping = false;
  std::atomic<std::int64_t> cache_hits = 0;
};

/// Takes each response of a watch. Returns false once the reader has gone.
using ResponseSink = std::function<bool(const v1::WatchResponse&)>;

/// Both throw a Failure if the job fails or is cancelled, or the service stops.
void compute_job(RunShared& shared, Job& job);
void stream_job(RunShared& shared, Job& job, std::int64_t skip, const ResponseSink& sink);

}  // namespace rwz::server
