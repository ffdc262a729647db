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
  [[nodiscard]] storage::JobRecord current() const {
    const std::lock_guard lock(mutex);
    return record;
  }

  const Requester requester;
  const std::int64_t created;
  const std::unique_ptr<const Program> program;
  const bool owned;  ///< a thread of this process runs it, and will end it
  mutable std::mutex mutex;
  std::condition_variable ended;
  storage::JobRecord record;  // guarded by mutex
  v1::Progress progress;      // guarded by mutex; all but the counts, which are in the record
};

/// What all runs of one service share.
struct RunShared {
  Scheduler& scheduler;
  std::atomic<bool> stopping = false;
  std::atomic<std::int64_t> cache_hits = 0;
};

/// One reader of a job's events.
struct Watcher {
  std::string user, job;
  /// Takes each response. Returns false once the reader has gone.
  std::function<bool(const v1::WatchResponse&)> sink;
  /// Called before it first computes again what the cache has lost of a job that nobody is running.
  /// It may throw.
  std::function<void()> admit = {};
  std::atomic<bool> cancelled = false;
};

/// Both throw a Failure if the job fails or is cancelled, or the service stops. `advanced` is
/// called when the first mode that the cache lacked is done.
void compute_job(RunShared& shared, Job& job, std::function<void()> advanced);
void stream_job(RunShared& shared, Job& job, std::int64_t skip, Watcher& watcher);

/// Throws Failure(unavailable) if the service is stopping.
void require_serving(const RunShared& shared);

}  // namespace rwz::server
