// The methods of JobManager that take up jobs which a process has left unfinished.
//
// A job may be what ended that process, say by taking all its memory. So each job counts the times
// that it was resumed, and the count is cleared when it computes something new or the server stops
// cleanly. Jobs under suspicion run one at a time, so that a guilty one takes no other with it.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "server/jobs/job_manager.hpp"

namespace rwz::server {
namespace {

constexpr int suspect_attempts = 2;
constexpr int most_attempts = 4;

}  // namespace

void JobManager::throw_if_set_aside(const storage::JobRecord& record) {
  if (record.state == storage::JobState::failed && record.attempts > most_attempts)
    throw Failure(static_cast<Code>(record.code), record.message);
}

// False if the job is unfinished, and this process must leave it alone for now.
bool JobManager::take_up(const std::string& name) {
  const auto unfinished = [&] {
    const auto record = active(name) ? std::nullopt : store_.find(name);
    return record && record->state == storage::JobState::running ? record : std::nullopt;
  };
  if (!unfinished()) return true;
  const std::lock_guard lock(submit_mutex_);
  // An earlier run's end withdraws tickets by the job's name, and so must be over.
  if (const std::lock_guard no_end_under_way(end_mutex_); active(name)) return true;
  if (shared_.stopping || !claims_.claim(name)) return false;
  const auto suspect = [](const auto& job) { return job->current().attempts > suspect_attempts; };
  bool waits = false;
  try {
    // Inside rwz, a watcher computes for itself.
    if (const auto record = unfinished(); record && durable_) {
      waits = record->attempts >= suspect_attempts && record->attempts < most_attempts &&
              std::ranges::any_of(all_active(), suspect);
      if (!waits) resume(*record);
    }
  } catch (...) {
    claims_.release(name);
    throw;
  }
  if (!active(name)) claims_.release(name);
  return !waits;
}

void JobManager::resume(storage::JobRecord record) {
  try {
    store_.set_attempts(record.name, ++record.attempts);
  } catch (const storage::StorageError& error) {
    if (!error.full()) throw;
  }
  try {
    if (record.attempts > most_attempts) {
      throw Failure(Code::aborted,
                    fmt::format("the job was set aside, as the server died {} times in a row while "
                                "running it; if it was not the cause, run rwz jobs retry {}",
                                most_attempts, record.name));
    }
    start(std::make_shared<Job>(record, stored_program(record.name), true));
    telemetry_.log(Level::info, "job resumed", {{"job", record.name}, {"user", record.owner}});
  } catch (const std::exception& error) {
    Job job(record, nullptr, true);
    const Failure failure = as_failure(error);
    end(job, storage::JobState::failed, &failure);
  }
}

void JobManager::clear_attempts(Job& job) {
  if (const std::lock_guard lock(job.mutex); std::exchange(job.record.attempts, 0) == 0) return;
  try {
    store_.set_attempts(job.requester.job, 0);
  } catch (const storage::StorageError&) {  // it then has fewer attempts left
  }
}

void JobManager::patrol() {
  if (!durable_) return;
  const std::vector<std::shared_ptr<Job>> jobs = all_active();
  const std::vector<std::string> unfinished = store_.running_names();
  for (const std::shared_ptr<Job>& job : jobs) {
    const std::string& name = job->requester.job;
    if (std::ranges::find(unfinished, name) == unfinished.end())
      end(*job, storage::JobState::cancelled, nullptr, "another process");
    const std::lock_guard lock(end_mutex_);
    if (const auto record = job->current();
        record.state != storage::JobState::running && active(name) == job) {
      store_.finish(record);
      forget(name);
    }
  }
  if (role_ != Role::shared) return;
  for (const std::string& name : unfinished) take_up(name);
}

}  // namespace rwz::server
