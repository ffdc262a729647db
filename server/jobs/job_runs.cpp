#include "server/jobs/job_runs.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "rwz/errors.hpp"
#include "rwz/solve.hpp"
#include "server/jobs/pace.hpp"

namespace rwz::server {
namespace {

using storage::JobState;
using Clock = std::chrono::steady_clock;

constexpr double nearly_all = 0.999;  // of a job that still runs
constexpr size_t response_bytes = 64 << 10;
constexpr auto heartbeat = std::chrono::milliseconds(200);
constexpr auto between_forecasts = std::chrono::milliseconds(190);
constexpr double grace_seconds = 1;  // that a cancelled stream may compute for what was reached

void throw_if_over(const Job& job) {
  const std::lock_guard lock(job.mutex);
  if (job.record.state == JobState::cancelled)
    throw Failure(Code::cancelled, "the job was cancelled");
  if (job.record.state == JobState::failed)
    throw Failure(static_cast<Code>(job.record.code), job.record.message);
}

class JobRun : public Run, public TicketListener {
 public:
  JobRun(RunShared& shared, Job& job, const Requester& requester)
      : shared(shared), job(job), seat(shared.scheduler.pool(), requester) {}

  void check() override {
    do {
      look_up();
    } while (!seat.pace());
  }

  // A name can come back after its job was pruned, or with an entry from another server.
  bool was_cached(const storage::Entry& entry) override {
    return entry.job != job.requester.job || entry.created < job.created;
  }

 protected:
  /// What is to be done often, whether the run computes or waits. It throws if the run must end.
  virtual void look_up() = 0;

  RunShared& shared;
  Job& job;
  Seat seat;
};

class ComputingRun final : public JobRun {
 public:
  ComputingRun(RunShared& shared, Job& job, std::function<void()> advanced)
      : JobRun(shared, job, job.requester), advanced_(std::move(advanced)) {}

  std::unique_ptr<Ticket> ticket(Task task) override {
    return std::make_unique<Ticket>(shared.scheduler, std::move(task), job.requester, this);
  }
  [[nodiscard]] int threads() const override { return shared.scheduler.pool().turns(); }
  [[nodiscard]] bool watched() const override { return false; }
  void emit(v1::Event /*event*/) override {}

  void missed() override {}
  void computed() override {
    if (advanced_) std::exchange(advanced_, {})();
  }

  void idle(double ahead) override {
    seat.rest();
    ahead_ = ahead;
    look_up();
  }

  void foresee(const Forecast& forecast) override {
    stages_.begin(forecast);
    ahead_ = 0;
  }

  void progress(std::int64_t done, std::int64_t total) override {
    const std::lock_guard lock(job.mutex);
    job.record.done = done;
    job.record.total = total;
    ahead_ = 0;
  }

  bool was_cached(const storage::Entry& entry) override {
    const bool cached = JobRun::was_cached(entry);
    if (cached) ++shared.cache_hits;
    return cached;
  }

 private:
  void look_up() override {
    require_serving(shared);
    throw_if_over(job);
    if (Clock::now() < next_forecast_) return;
    try {
      publish(stages_.outlook(ahead_));
    } catch (const InvalidInput&) {
      // A mode that the sum may never come to has no estimate. The last forecast stands.
    }
    next_forecast_ = Clock::now() + between_forecasts;
  }

  void publish(const Outlook& outlook) {
    const double so_far = std::chrono::duration<double>(Clock::now() - start_).count();
    const std::optional<double> left = pace_.seconds_left(so_far, outlook.done, outlook.left);
    const std::lock_guard lock(job.mutex);
    v1::Progress& progress = job.progress;
    progress.set_seconds_so_far(so_far);
    if (left) {
      progress.set_seconds_left(*left);
      progress.set_fraction(std::clamp(so_far / (so_far + *left), progress.fraction(), nearly_all));
    }
    progress.clear_sum();
    if (!outlook.sum) return;
    v1::Progress::Sum& sum = *progress.mutable_sum();
    sum.set_l(outlook.sum->l);
    sum.set_expected_lmax(outlook.sum->expected_lmax);
    if (outlook.sum->error > 0) sum.set_error(outlook.sum->error);
    sum.set_tolerance(outlook.sum->tolerance);
  }

  std::function<void()> advanced_;
  Stages stages_;
  Pace pace_;
  double ahead_ = 0;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_forecast_ = start_ + between_forecasts;
};

// It reads on through the cache even if the job was cancelled or failed, and stops at the first
// mode that is not there.
class StreamingRun final : public JobRun {
 public:
  StreamingRun(RunShared& shared, Job& job, std::int64_t skip, Watcher& watcher)
      : JobRun(shared, job, {watcher.user, watcher.job}), skip_(skip), watcher_(watcher) {
    const std::lock_guard lock(job.mutex);
    // With no run of the job's own ahead of it, it must queue for itself whatever the cache has
    // lost.
    if (!job.owned &&
        (job.record.state == JobState::done || job.record.state == JobState::running)) {
      threads_ = shared.scheduler.pool().turns();
    }
  }

  // What the job itself is not computing comes out of the watcher's share.
  std::unique_ptr<Ticket> ticket(Task task) override {
    return std::make_unique<Ticket>(
        shared.scheduler, std::move(task),
        following() ? job.requester : Requester{watcher_.user, watcher_.job}, this);
  }

  void missed() override {
    throw_if_unwanted();
    if (!following() && watcher_.admit) std::exchange(watcher_.admit, {})();
  }
  void computed() override {}

  [[nodiscard]] int threads() const override { return threads_; }
  [[nodiscard]] bool watched() const override { return true; }
  void progress(std::int64_t /*done*/, std::int64_t /*total*/) override {}

  // Sending gives the turn up, so the check must follow it: the next work would else count as rest.
  void emit(v1::Event event) override {
    if (skip_-- <= 0) {
      bytes_ += event.ByteSizeLong();
      *response_.add_events() = std::move(event);
      if (bytes_ >= response_bytes) send();
    }
    check();
  }

  void idle(double /*ahead*/) override {
    seat.rest();
    look_up();
    throw_if_unwanted();
    if (bytes_ > 0) send();
  }

  void send() {
    seat.rest();
    *response_.mutable_progress() = job.message().progress();
    const bool taken = watcher_.sink(response_);
    response_.Clear();
    bytes_ = 0;
    sent_ = Clock::now();
    if (!taken) throw Failure(Code::cancelled, "the reader has gone");
  }

  // Whether the job's own run is under way in this process.
  [[nodiscard]] bool following() const {
    const std::lock_guard lock(job.mutex);
    return job.owned && job.record.state == JobState::running;
  }

 private:
  void throw_if_unwanted() const {
    throw_if_over(job);
    if (watcher_.cancelled) throw Failure(Code::cancelled, "the job was cancelled");
  }

  void look_up() override {
    require_serving(shared);
    if (!watcher_.cancelled) deadline_ = seat.seconds() + grace_seconds;
    if (seat.seconds() > deadline_) throw_if_unwanted();
    if (Clock::now() - sent_ > heartbeat) send();
  }

  std::int64_t skip_;
  Watcher& watcher_;
  double deadline_ = grace_seconds;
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
  out.set_estimated_seconds(record.seconds);
  v1::Progress& own = *out.mutable_progress();
  if (record.state == JobState::running) own = progress;
  own.set_done(record.done);
  own.set_total(record.total);
  own.set_fraction(record.state == JobState::done ? 1 : progress.fraction());
  return out;
}

void require_serving(const RunShared& shared) {
  if (shared.stopping)
    throw Failure(Code::unavailable, "the server is stopping; the job goes on when it is back");
}

void compute_job(RunShared& shared, Job& job, std::function<void()> advanced) {
  ComputingRun run(shared, job, std::move(advanced));
  job.program->run(run);
}

void stream_job(RunShared& shared, Job& job, std::int64_t skip, Watcher& watcher) {
  StreamingRun run(shared, job, skip, watcher);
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
  while (run.following()) {
    run.idle(0);
    std::unique_lock lock(job.mutex);
    job.ended.wait_for(lock, heartbeat, [&] { return job.record.state != JobState::running; });
  }
  run.emit(std::move(summary));
  run.send();
}

}  // namespace rwz::server
