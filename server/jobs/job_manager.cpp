#include "server/jobs/job_manager.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <system_error>

#include "server/support/names.hpp"

namespace rwz::server {
namespace {

using storage::JobState;

// A smaller job is not held against the free space: the cache may well have it already.
constexpr double large_job_bytes = 100e6;

void require_owner(const Caller& caller, const Job& job, std::string_view action) {
  if (!caller.admin && caller.user != job.requester.user) {
    throw Failure(Code::permission_denied,
                  fmt::format("only {} or an admin may {} the job {}", job.requester.user, action,
                              job.requester.job));
  }
}

}  // namespace

// Lists a watcher for as long as it lives.
class JobManager::Watching {
 public:
  Watching(JobManager& jobs, Watcher& watcher) : jobs_(jobs), watcher_(watcher) { list(false); }
  ~Watching() {
    const std::lock_guard lock(jobs_.mutex_);
    jobs_.watchers_.erase(&watcher_);
  }
  Watching(const Watching&) = delete;
  Watching& operator=(const Watching&) = delete;

  void list(bool as_job) {
    const std::lock_guard lock(jobs_.mutex_);
    jobs_.watchers_[&watcher_] = as_job;
  }

 private:
  JobManager& jobs_;
  Watcher& watcher_;
};

JobManager::JobManager(storage::ResultStore& results, Trajectories& trajectories,
                       Scheduler& scheduler, const Quotas& quotas, Role role,
                       TelemetrySink& telemetry)
    : results_(results),
      trajectories_(
          [&trajectories](const std::string& digest) { return trajectories.orbit(digest); }),
      store_(results.database()),
      claims_(results.database().locks()),
      quotas_(quotas),
      role_(role),
      durable_(role != Role::embedded),
      telemetry_(telemetry),
      shared_{scheduler} {
  try {
    patrol();
  } catch (...) {
    stop();
    throw;
  }
}

JobManager::~JobManager() { stop(); }

void JobManager::stop() {
  shared_.stopping = true;
  std::unique_lock lock(mutex_);
  thread_ended_.wait(lock, [&] { return threads_.empty(); });
  for (std::thread& thread : std::exchange(ended_threads_, {})) thread.join();
  lock.unlock();
  for (const std::shared_ptr<Job>& job : all_active()) clear_attempts(*job);
}

int JobManager::running() const {
  const std::lock_guard lock(mutex_);
  return static_cast<int>(threads_.size());
}

std::shared_ptr<Job> JobManager::active(const std::string& name) const {
  const std::lock_guard lock(mutex_);
  const auto found = active_.find(name);
  return found == active_.end() ? nullptr : found->second;
}

std::vector<std::shared_ptr<Job>> JobManager::all_active() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::shared_ptr<Job>> jobs;
  jobs.reserve(active_.size());
  for (const auto& [name, job] : active_) jobs.push_back(job);
  return jobs;
}

std::unique_ptr<const Program> JobManager::stored_program(const std::string& name) const {
  v1::JobSpec spec;
  if (!spec.ParseFromString(store_.spec(name)) || spec.ByteSizeLong() == 0)
    throw Failure(Code::internal, "the job's stored spec is damaged; submit it again");
  return make_program(spec, trajectories_);
}

std::shared_ptr<Job> JobManager::find(const std::string& name, bool with_program) {
  if (auto job = active(name)) return job;
  const std::optional<storage::JobRecord> record = store_.find(name);
  if (!record)
    throw Failure(Code::not_found,
                  fmt::format("there is no job named {}; see rwz jobs list", name.substr(0, 64)));
  if (with_program) throw_if_set_aside(*record);
  return std::make_shared<Job>(*record, with_program ? stored_program(name) : nullptr, false);
}

std::optional<v1::Job> JobManager::earlier_submission(const Caller& caller,
                                                      const v1::SubmitRequest& request) {
  const auto record =
      durable_ ? store_.find_request(caller.user, request.request_id()) : std::nullopt;
  if (!record) return std::nullopt;
  if (store_.spec(record->name) != request.spec().SerializeAsString()) {
    throw Failure(Code::already_exists,
                  fmt::format("this request_id was used for another job, {}", record->name));
  }
  return get(record->name);
}

void JobManager::require_affordable(const Workload& workload) const {
  require_at_most("modes per job", workload.modes, static_cast<double>(quotas_.modes_per_job));
  require_at_most("estimated CPU seconds per job", workload.seconds, quotas_.seconds_per_job,
                  workload.advice);
  if (workload.bytes <= std::min(large_job_bytes, quotas_.bytes_per_job)) return;
  storage::Database& database = results_.database();
  auto growth = workload.bytes;
  if (results_.max_bytes() > 0)
    growth = std::min(growth, static_cast<double>(results_.max_bytes() - database.bytes_in_use()));
  const bool allowed = workload.bytes <= quotas_.bytes_per_job;
  const double limit = allowed ? database.free_bytes() : quotas_.bytes_per_job;
  if (allowed && growth <= limit) return;
  throw Failure(
      Code::resource_exhausted,
      fmt::format("estimated size per job: {:.3g} GB of results is more than the {:.3g} GB {}; {}",
                  workload.bytes / 1e9, limit / 1e9,
                  allowed ? "free on the cache's disk" : "that --max-job-size allows",
                  workload.advice.empty() ? "ask for fewer samples or modes" : workload.advice));
}

void JobManager::require_room(const std::string& user) const {
  const std::lock_guard lock(mutex_);
  double own = 1;
  double all = 1;
  const auto count = [&](const std::string& of) {
    own += of == user ? 1 : 0;
    ++all;
  };
  for (const auto& [name, job] : active_) count(job->requester.user);
  for (const auto& [watcher, as_job] : watchers_) {
    if (as_job) count(watcher->user);
  }
  require_at_most("unfinished jobs per user", own, quotas_.jobs_per_user);
  require_at_most("unfinished jobs on this server", all, quotas_.jobs);
}

v1::Job JobManager::submit(const Caller& caller, const v1::SubmitRequest& request) {
  if (!request.name().empty()) require_name("the job's name", request.name());
  if (request.request_id().size() > 64)
    throw Failure(Code::invalid_argument, "request_id is longer than 64 bytes");
  std::unique_ptr<const Program> program = make_program(request.spec(), trajectories_);
  const Workload workload = program->workload();
  require_affordable(workload);
  const v1::Header header = program->header();
  const storage::JobRecord record{
      .name = request.name().empty() ? header.command() + "-" + random_hex(5) : request.name(),
      .owner = caller.user,
      .request_id = request.request_id(),
      .description = describe(request.spec(), header),
      .created = storage::now(),
      .total = workload.units,
      .seconds = workload.seconds,
      .trajectory = request.spec().orbit().trajectory()};

  const std::lock_guard lock(submit_mutex_);
  if (auto job = earlier_submission(caller, request)) return *job;
  require_room(caller.user);
  const bool free = !active(record.name) && (!durable_ || claims_.claim(record.name));
  try {
    if (!free || (durable_ && !store_.add(record, request.spec().SerializeAsString()))) {
      throw Failure(Code::already_exists,
                    fmt::format("a job named {} exists already; choose another name", record.name));
    }
  } catch (...) {
    if (free) claims_.release(record.name);
    throw;
  }
  telemetry_.log(Level::info, "job accepted",
                 {{"job", record.name}, {"user", record.owner}, {"what", record.description}});
  const auto job = std::make_shared<Job>(record, std::move(program), true);
  try {
    start(job);
  } catch (const std::system_error& error) {
    const Failure failure = as_failure(error);
    end(*job, JobState::failed, &failure);
    throw;
  }
  return job->message();
}

void JobManager::start(const std::shared_ptr<Job>& job) {
  const std::lock_guard lock(mutex_);
  for (std::thread& thread : std::exchange(ended_threads_, {})) thread.join();
  if (!shared_.stopping) {
    std::thread thread([this, job] { run(job); });
    const std::thread::id id = thread.get_id();
    threads_.emplace(id, std::move(thread));
  }
  active_[job->requester.job] = job;
}

void JobManager::run(const std::shared_ptr<Job>& job) {
  try {
    compute_job(shared_, *job, [&] { clear_attempts(*job); });
    end(*job, JobState::done, nullptr);
  } catch (const std::exception& error) {
    const Failure failure = as_failure(error);
    if (!shared_.stopping) end(*job, JobState::failed, &failure);
  }
  const std::lock_guard lock(mutex_);
  ended_threads_.push_back(std::move(threads_.extract(std::this_thread::get_id()).mapped()));
  thread_ended_.notify_all();
}

// If another process has ended the job first, the record becomes that one's.
bool JobManager::store_end(storage::JobRecord& record) {
  try {
    if (!store_.finish(record)) record = store_.find(record.name).value_or(record);
    return true;
  } catch (const storage::StorageError& error) {
    // A cancellation must last. Any other job stays unfinished in the file, and its end is kept in
    // memory until it can be stored.
    if (record.state == JobState::cancelled) throw;
    telemetry_.log(Level::error, "a job's end could not be stored",
                   {{"job", record.name}, {"cause", error.what()}});
    return false;
  }
}

void JobManager::forget(const std::string& name) {
  const std::lock_guard lock(mutex_);
  claims_.release(name);
  active_.erase(name);
}

void JobManager::end(Job& job, JobState state, const Failure* failure, const std::string& by) {
  const std::lock_guard one_at_a_time(end_mutex_);
  storage::JobRecord record = job.current();
  if (record.state != JobState::running) return;
  record.state = state;
  record.finished = storage::now();
  if (state == JobState::done) record.total = record.done;
  if (failure != nullptr) {
    record.code = static_cast<int>(failure->code());
    record.message = failure->what();
  }
  const bool stored = (durable_ || !job.owned) && store_end(record);
  telemetry_.log(record.state == JobState::failed ? Level::warning : Level::info, "job ended",
                 {{"job", record.name},
                  {"user", record.owner},
                  {"state", record.state == JobState::done     ? "done"
                            : record.state == JobState::failed ? "failed"
                                                               : "cancelled"},
                  {"by", by},
                  {"cause", record.message}});
  if (stored && job.owned) forget(record.name);
  {
    const std::lock_guard lock(job.mutex);
    job.record = record;
  }
  job.ended.notify_all();
  if (record.state == JobState::cancelled) cancel_watchers(record.name);
  if (record.state != JobState::done) shared_.scheduler.withdraw(record.name);
}

void JobManager::cancel_watchers(const std::string& name, const std::string& user) {
  const std::lock_guard lock(mutex_);
  for (const auto& [watcher, as_job] : watchers_) {
    if (watcher->job == name && (user.empty() || watcher->user == user)) watcher->cancelled = true;
  }
}

void JobManager::watch(const Caller& caller, const v1::WatchRequest& request,
                       const ResponseSink& sink) {
  if (request.skip() < 0) throw Failure(Code::invalid_argument, "skip must not be negative");
  const std::string& name = request.name();
  // A job that another process runs, or that waits for its turn after a crash, is not run twice.
  while (!take_up(name)) {
    require_serving(shared_);
    v1::WatchResponse heartbeat;
    *heartbeat.mutable_progress() = get(name).progress();
    if (!sink(heartbeat)) throw Failure(Code::cancelled, "the reader has gone");
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
  }
  Watcher watcher{caller.user, name, sink};
  Watching watching(*this, watcher);
  const std::shared_ptr<Job> job = find(name, true);
  watcher.admit = [&] {
    require_affordable(job->program->workload());
    const std::lock_guard lock(submit_mutex_);
    require_room(caller.user);
    watching.list(true);
  };
  stream_job(shared_, *job, request.skip(), watcher);
}

v1::Job JobManager::get(const std::string& name) { return find(name, false)->message(); }

v1::ListJobsResponse JobManager::list(const v1::ListJobsRequest& request) {
  std::int64_t before = std::numeric_limits<std::int64_t>::max();
  const std::string& token = request.page_token();
  if (!token.empty() &&
      std::from_chars(token.data(), token.data() + token.size(), before).ec != std::errc()) {
    throw Failure(Code::invalid_argument, "page_token is not one that this server gave");
  }
  const int size = request.page_size() > 0 ? std::min(request.page_size(), 1000) : 100;
  v1::ListJobsResponse response;
  for (const storage::JobRecord& record : store_.list(before, size)) {
    const auto job = active(record.name);
    *response.add_jobs() = job ? job->message() : Job(record, nullptr, false).message();
    if (response.jobs_size() == size) response.set_next_page_token(std::to_string(record.id));
  }
  return response;
}

v1::Job JobManager::cancel(const Caller& caller, const std::string& name) {
  const std::shared_ptr<Job> job = find(name, false);
  require_owner(caller, *job, "cancel");
  end(*job, JobState::cancelled, nullptr, caller.user);
  // The streams of a job that is done can be computing too.
  cancel_watchers(name, caller.admin ? "" : caller.user);
  return job->message();
}

v1::Job JobManager::retry(const Caller& caller, const std::string& name) {
  const std::shared_ptr<Job> job = find(name, false);
  require_owner(caller, *job, "retry");
  const JobState state = job->current().state;
  if (state == JobState::running || state == JobState::done) return job->message();
  require_affordable(stored_program(name)->workload());
  require_room(job->requester.user);
  if (store_.reopen(name))
    telemetry_.log(Level::info, "job retried", {{"job", name}, {"by", caller.user}});
  take_up(name);
  return get(name);
}

}  // namespace rwz::server
