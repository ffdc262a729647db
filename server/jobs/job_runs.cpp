#include "server/jobs/job_runs.hpp"

#include <algorithm>
#include <chrono>

#include "rwz/solve.hpp"

namespace rwz::server {
namespace {

using storage::JobState;
using Clock = std::chrono::steady_clock;

constexpr size_t response_bytes = 64 << 10;
constexpr auto heartbeat = std::chrono::milliseconds(200);

void throw_if_over(const Job& job) {
  const std::lock_guard lock(job.mutex);
  if (job.record.state == JobState::cancelled)
    throw Failure(Code::cancelled, "the job was cancelled");
  if (job.record.state == JobState::failed)
    throw Failure(static_cast<Code>(job.record.code), job.record.message);
}

class JobRun : public Run {
 public:
  JobRun(RunShared& shared, Job& job) : shared(shared), job(job) {}

  std::unique_ptr<Ticket> ticket(Task task) override {
    return std::make_unique<Ticket>(shared.scheduler, std::move(task), job.requester);
  }

  void check() override {
    if (shared.stopping)
      throw Failure(Code::unavailable, "the server is stopping; the job goes on when it is back");
  }

  // A name can come back after its job was pruned, or with an entry from another server.
  bool was_cached(const storage::Entry& entry) override {
    return entry.job != job.requester.job || entry.created < job.created;
  }

 protected:
  RunShared& shared;
  Job& job;
};

class ComputingRun final : public JobRun {
 public:
  using JobRun::JobRun;

  [[nodiscard]] int threads() const override { return threads_; }
  [[nodiscard]] bool watched() const override { return false; }
  void emit(v1::Event /*event*/) override {}

  void check() override {
    JobRun::check();
    throw_if_over(job);
  }

  void idle(double task_fraction) override {
    check();
    const std::lock_guard lock(job.mutex);
    // A mode is evolved several times over, so only a job of one long evolution gains from this.
    if (job.record.total == 1) job.fraction = task_fraction;
  }

  void progress(std::int64_t done, std::int64_t total) override {
    const std::lock_guard lock(job.mutex);
    job.record.done = done;
    job.record.total = total;
    job.fraction =
        static_cast<double>(done) / static_cast<double>(std::max<std::int64_t>(total, 1));
  }

  bool was_cached(const storage::Entry& entry) override {
    const bool cached = JobRun::was_cached(entry);
    if (cached) ++shared.cache_hits;
    return cached;
  }

 private:
  int threads_ = shared.scheduler.load().threads;
};

// It reads on through the cache even if the job was cancelled or failed, and stops at the first
// mode that it would have to wait for.
class StreamingRun final : public JobRun {
 public:
  StreamingRun(RunShared& shared, Job& job, std::int64_t skip, const ResponseSink& sink)
      : JobRun(shared, job), skip_(skip), sink_(sink) {
    const std::lock_guard lock(job.mutex);
    // With no run of the job's own ahead of it, it must queue for itself whatever the cache has
    // lost.
    if (!job.owned &&
        (job.record.state == JobState::done || job.record.state == JobState::running)) {
      threads_ = shared.scheduler.load().threads;
    }
  }

  [[nodiscard]] int threads() const override { return threads_; }
  [[nodiscard]] bool watched() const override { return true; }
  void progress(std::int64_t /*done*/, std::int64_t /*total*/) override {}

  void emit(v1::Event event) override {
    check();
    if (skip_-- > 0) return;
    bytes_ += event.ByteSizeLong();
    *response_.add_events() = std::move(event);
    if (bytes_ >= response_bytes) send();
  }

  void idle(double /*task_fraction*/) override {
    check();
    throw_if_over(job);
    if (bytes_ > 0 || Clock::now() - sent_ > heartbeat) send();
  }

  void send() {
    *response_.mutable_progress() = job.message().progress();
    const bool taken = sink_(response_);
    response_.Clear();
    bytes_ = 0;
    sent_ = Clock::now();
    if (!taken) throw Failure(Code::cancelled, "the reader has gone");
  }

 private:
  std::int64_t skip_;
  const ResponseSink& sink_;
  int threads_ = 0;
  v1::WatchResponse response_;
  size_t bytes_ = 0;
  Clock::time_point sent_ = Clock::now();
};

}  // namespace

v1::Job Job::message() const {
  const std::lock_guard lock(mutex);
  v1::Job out;
  out.set_name(record.name);
  out.set_owner(record.owner);
  out.set_state(static_cast<v1::Job::State>(record.state));
  out.set_description(record.description);
  out.set_created(record.created);
  out.set_finished(record.finished);
  out.set_message(record.message);
  v1::Progress& progress = *out.mutable_progress();
  progress.set_done(record.done);
  progress.set_total(record.total);
  progress.set_fraction(record.state == JobState::done ? 1 : fraction);
  return out;
}

void compute_job(RunShared& shared, Job& job) {
  ComputingRun run(shared, job);
  job.program->run(run);
}

void stream_job(RunShared& shared, Job& job, std::int64_t skip, const ResponseSink& sink) {
  StreamingRun run(shared, job, skip, sink);
  v1::Event header;
  *header.mutable_header() = job.program->header();
  header.mutable_header()->set_job(job.requester.job);
  header.mutable_header()->set_version(RWZ_VERSION);
  header.mutable_header()->set_solver_version(solver_version);
  run.emit(std::move(header));
  v1::Event summary;
  try {
    *summary.mutable_summary() = job.program->run(run);
  } catch (const std::exception&) {
    run.send();
    throw;
  }
  // Whoever has seen the summary finds the job ended.
  for (std::unique_lock lock(job.mutex); job.owned && job.record.state == JobState::running;) {
    job.ended.wait_for(lock, heartbeat);
    run.check();
  }
  run.emit(std::move(summary));
  run.send();
}

}  // namespace rwz::server
