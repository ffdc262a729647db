#include "server/jobs/job_manager.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <limits>

#include "server/support/names.hpp"

namespace rwz::server {
namespace {

using storage::JobState;

v1::JobSpec parse_spec(const std::string& bytes) {
  v1::JobSpec spec;
  if (!spec.ParseFromString(bytes))
    throw Failure(Code::internal, "the job's stored spec is damaged");
  return spec;
}

}  // namespace

JobManager::JobManager(storage::Database& database, Scheduler& scheduler, const Quotas& quotas,
                       Role role, TelemetrySink& telemetry)
    : store_(database),
      quotas_(quotas),
      durable_(role != Role::embedded),
      telemetry_(telemetry),
      shared_{scheduler} {
  if (role != Role::shared) return;
  for (const storage::JobRecord& record : store_.running()) resume(record);
}

void JobManager::resume(const storage::JobRecord& record) {
  try {
    start(std::make_shared<Job>(record, make_program(parse_spec(store_.spec(record.name))), true));
    telemetry_.log(Level::info, "job resumed", {{"job", record.name}, {"user", record.owner}});
  } catch (const std::exception& error) {
    Job job(record, nullptr, true);
    const Failure failure = as_failure(error);
    end(job, JobState::failed, &failure);
  }
}

JobManager::~JobManager() { stop(); }

void JobManager::stop() {
  shared_.stopping = true;
  std::unique_lock lock(mutex_);
  thread_ended_.wait(lock, [&] { return threads_.empty(); });
  for (std::thread& thread : std::exchange(ended_threads_, {})) thread.join();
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

std::shared_ptr<Job> JobManager::find(const std::string& name, bool with_program) {
  if (auto job = active(name)) return job;
  const std::optional<storage::JobRecord> record = store_.find(name);
  if (!record)
    throw Failure(Code::not_found,
                  fmt::format("there is no job named {}; see rwz jobs list", name.substr(0, 64)));
  return std::make_shared<Job>(
      *record, with_program ? make_program(parse_spec(store_.spec(name))) : nullptr, false);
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

void JobManager::require_room(const std::string& user) const {
  const std::lock_guard lock(mutex_);
  const auto own = std::count_if(active_.begin(), active_.end(), [&](const auto& entry) {
    return entry.second->requester.user == user;
  });
  require_at_most("unfinished jobs per user", static_cast<double>(own + 1), quotas_.jobs_per_user);
  require_at_most("unfinished jobs on this server", static_cast<double>(active_.size() + 1),
                  quotas_.jobs);
}

v1::Job JobManager::submit(const Caller& caller, const v1::SubmitRequest& request) {
  if (!request.name().empty()) require_name("the job's name", request.name());
  if (request.request_id().size() > 64)
    throw Failure(Code::invalid_argument, "request_id is longer than 64 bytes");
  std::unique_ptr<const Program> program = make_program(request.spec());
  const Workload workload = program->workload();
  require_at_most("modes per job", workload.modes, static_cast<double>(quotas_.modes_per_job));
  require_at_most("estimated CPU seconds per job", workload.seconds, quotas_.seconds_per_job);
  const v1::Header header = program->header();
  const storage::JobRecord record{
      .name = request.name().empty() ? header.command() + "-" + random_hex(5) : request.name(),
      .owner = caller.user,
      .request_id = request.request_id(),
      .description = describe(request.spec(), header),
      .created = storage::now(),
      .total = workload.units};

  const std::lock_guard lock(submit_mutex_);
  if (auto job = earlier_submission(caller, request)) return *job;
  require_room(caller.user);
  if (active(record.name) ||
      (durable_ && !store_.add(record, request.spec().SerializeAsString()))) {
    throw Failure(Code::already_exists,
                  fmt::format("a job named {} exists already; choose another name", record.name));
  }
  telemetry_.log(Level::info, "job accepted",
                 {{"job", record.name}, {"user", record.owner}, {"what", record.description}});
  const auto job = std::make_shared<Job>(record, std::move(program), true);
  start(job);
  return job->message();
}

void JobManager::start(const std::shared_ptr<Job>& job) {
  const std::lock_guard lock(mutex_);
  for (std::thread& thread : std::exchange(ended_threads_, {})) thread.join();
  active_[job->requester.job] = job;
  if (shared_.stopping) return;
  std::thread thread([this, job] { run(job); });
  const std::thread::id id = thread.get_id();
  threads_.emplace(id, std::move(thread));
}

void JobManager::run(const std::shared_ptr<Job>& job) {
  try {
    compute_job(shared_, *job);
    end(*job, JobState::done, nullptr);
  } catch (const std::exception& error) {
    const Failure failure = as_failure(error);
    if (!shared_.stopping) end(*job, JobState::failed, &failure);
  }
  const std::lock_guard lock(mutex_);
  ended_threads_.push_back(std::move(threads_.extract(std::this_thread::get_id()).mapped()));
  thread_ended_.notify_all();
}

void JobManager::end(Job& job, JobState state, const Failure* failure) {
  const std::lock_guard one_at_a_time(end_mutex_);
  std::unique_lock job_lock(job.mutex);
  storage::JobRecord record = job.record;
  job_lock.unlock();
  if (record.state != JobState::running) return;
  record.state = state;
  record.finished = storage::now();
  if (state == JobState::done) record.total = record.done;
  if (failure != nullptr) {
    record.code = static_cast<int>(failure->code());
    record.message = failure->what();
  }
  bool stored = durable_ || !job.owned;
  try {
    if (stored) store_.finish(record);
  } catch (const storage::StorageError& error) {
    // A cancellation must last. Any other job stays unfinished in the file, and is run again at the
    // next start; until then its end is kept in memory.
    if (state == JobState::cancelled) throw;
    stored = false;
    telemetry_.log(Level::error, "a job's end could not be stored",
                   {{"job", record.name}, {"cause", error.what()}});
  }
  telemetry_.log(failure != nullptr ? Level::warning : Level::info, "job ended",
                 {{"job", record.name},
                  {"user", record.owner},
                  {"state", state == JobState::done     ? "done"
                            : state == JobState::failed ? "failed"
                                                        : "cancelled"},
                  {"cause", record.message}});
  if (stored) {
    const std::lock_guard lock(mutex_);
    active_.erase(record.name);
  }
  job_lock.lock();
  job.record = std::move(record);
  job.ended.notify_all();
  job_lock.unlock();
  if (state != JobState::done) shared_.scheduler.withdraw(job.requester.job);
}

void JobManager::watch(const v1::WatchRequest& request, const ResponseSink& sink) {
  if (request.skip() < 0) throw Failure(Code::invalid_argument, "skip must not be negative");
  if (durable_ && !active(request.name())) {
    // Another process may have left it unfinished.
    const std::scoped_lock lock(submit_mutex_);
    const auto record = active(request.name()) ? std::nullopt : store_.find(request.name());
    if (record && record->state == JobState::running) resume(*record);
  }
  stream_job(shared_, *find(request.name(), true), request.skip(), sink);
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
  if (!caller.admin && caller.user != job->requester.user) {
    throw Failure(Code::permission_denied, fmt::format("only {} or an admin may cancel the job {}",
                                                       job->requester.user, name));
  }
  end(*job, JobState::cancelled, nullptr);
  return job->message();
}

}  // namespace rwz::server
