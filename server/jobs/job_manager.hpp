// Jobs, from Submit to their end: their records, their threads and their watchers.
//
// Several processes may share the file. A job is run by the one that has claimed it, and any of
// them may end it in the file.
#pragma once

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
#include "server/jobs/trajectories.hpp"
#include "server/programs/named_orbit.hpp"
#include "storage/job_store.hpp"

namespace rwz::server {

/// Safe to share between threads. Its methods throw what solver.proto lists for their calls.
class JobManager {
 public:
  /// Takes each response of a watch. Returns false once the reader has gone.
  using ResponseSink = std::function<bool(const v1::WatchResponse&)>;

  /// The references must outlive it.
  JobManager(storage::ResultStore& results, Trajectories& trajectories, Scheduler& scheduler,
             const Quotas& quotas, Role role, TelemetrySink& telemetry);
  /// Requires that no call is in progress.
  ~JobManager();
  JobManager(const JobManager&) = delete;
  JobManager& operator=(const JobManager&) = delete;

  v1::Job submit(const Caller& caller, const v1::SubmitRequest& request);
  void watch(const Caller& caller, const v1::WatchRequest& request, const ResponseSink& sink);
  [[nodiscard]] v1::Job get(const std::string& name);
  [[nodiscard]] v1::ListJobsResponse list(const v1::ListJobsRequest& request);
  v1::Job cancel(const Caller& caller, const std::string& name);
  v1::Job retry(const Caller& caller, const std::string& name);

  /// Catches up with the file: stops the jobs that another process has ended and, for a group,
  /// takes up those that no process is running. To be called now and then.
  void patrol();

  /// Ends every job's thread and watcher, and leaves the jobs unfinished for the next start.
  void stop();

  [[nodiscard]] int running() const;
  [[nodiscard]] std::int64_t cache_hits() const { return shared_.cache_hits; }

 private:
  class Watching;

  std::shared_ptr<Job> active(const std::string& name) const;
  std::vector<std::shared_ptr<Job>> all_active() const;
  std::shared_ptr<Job> find(const std::string& name, bool with_program);
  std::unique_ptr<const Program> stored_program(const std::string& name) const;
  std::optional<v1::Job> earlier_submission(const Caller& caller, const v1::SubmitRequest& request);
  void require_affordable(const Workload& workload) const;
  void require_room(const std::string& user) const;
  void start(const std::shared_ptr<Job>& job);
  void run(const std::shared_ptr<Job>& job);
  void end(Job& job, storage::JobState state, const Failure* failure, const std::string& by = "");
  bool store_end(storage::JobRecord& record);
  void forget(const std::string& name);
  void cancel_watchers(const std::string& name, const std::string& user = "");

  // In job_recovery.cpp.
  bool take_up(const std::string& name);
  void resume(storage::JobRecord record);
  void clear_attempts(Job& job);
  static void throw_if_set_aside(const storage::JobRecord& record);

  storage::ResultStore& results_;
  TrajectorySource trajectories_;
  storage::JobStore store_;
  storage::LockFile& claims_;
  Quotas quotas_;
  Role role_;
  bool durable_;
  TelemetrySink& telemetry_;
  RunShared shared_;
  std::mutex submit_mutex_;  // one job at a time is checked against the quotas, claimed and started
  std::mutex end_mutex_;     // one change of a job's state at a time
  mutable std::mutex mutex_;
  std::condition_variable thread_ended_;
  std::map<std::string, std::shared_ptr<Job>> active_;  // guarded by mutex_
  std::map<Watcher*, bool> watchers_;  // guarded by mutex_; with whether each counts as a job
  std::map<std::thread::id, std::thread> threads_;  // guarded by mutex_
  std::vector<std::thread> ended_threads_;          // guarded by mutex_; still to be joined
};

}  // namespace rwz::server
