// Jobs, from Submit to their end: their records, their threads and their watchers.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "rwz/v1/solver.pb.h"
#include "server/jobs/job_runs.hpp"
#include "server/jobs/quotas.hpp"
#include "server/jobs/roles.hpp"
#include "storage/job_store.hpp"

namespace rwz::server {

/// Safe to share between threads. Its methods throw what solver.proto lists for their calls.
class JobManager {
 public:
  /// The references must outlive it.
  JobManager(storage::Database& database, Scheduler& scheduler, const Quotas& quotas, Role role,
             TelemetrySink& telemetry);
  /// Requires that no call is in progress.
  ~JobManager();
  JobManager(const JobManager&) = delete;
  JobManager& operator=(const JobManager&) = delete;

  v1::Job submit(const Caller& caller, const v1::SubmitRequest& request);
  void watch(const v1::WatchRequest& request, const ResponseSink& sink);
  [[nodiscard]] v1::Job get(const std::string& name);
  [[nodiscard]] v1::ListJobsResponse list(const v1::ListJobsRequest& request);
  v1::Job cancel(const Caller& caller, const std::string& name);

  /// Ends every job's thread and watcher, and leaves the jobs unfinished for the next start.
  void stop();

  [[nodiscard]] int running() const;
  [[nodiscard]] std::int64_t cache_hits() const { return shared_.cache_hits; }

 private:
  std::shared_ptr<Job> active(const std::string& name) const;
  std::shared_ptr<Job> find(const std::string& name, bool with_program);
  std::optional<v1::Job> earlier_submission(const Caller& caller, const v1::SubmitRequest& request);
  void require_room(const std::string& user) const;
  void resume(const storage::JobRecord& record);
  void start(const std::shared_ptr<Job>& job);
  void run(const std::shared_ptr<Job>& job);
  void end(Job& job, storage::JobState state, const Failure* failure);

  storage::JobStore store_;
  Quotas quotas_;
  bool durable_;
  TelemetrySink& telemetry_;
  RunShared shared_;
  std::mutex submit_mutex_;  // one submission at a time checks the quotas and takes its name
  std::mutex end_mutex_;     // one change of a job's state at a time
  mutable std::mutex mutex_;
  std::condition_variable thread_ended_;
  std::map<std::string, std::shared_ptr<Job>> active_;  // guarded by mutex_
  std::map<std::thread::id, std::thread> threads_;      // guarded by mutex_
  std::vector<std::thread> ended_threads_;              // guarded by mutex_; still to be joined
};

}  // namespace rwz::server
