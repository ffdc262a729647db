#include "server/pool/scheduler.hpp"

#include <fmt/format.h>

#include <ctime>
#include <map>
#include <utility>

namespace rwz::server {

/// One computation of a task. All but the atomics are guarded by the scheduler's mutex.
struct Flight {
  explicit Flight(Task task, bool afresh) : task(std::move(task)), afresh(afresh) {}

  const Task task;
  const bool afresh;  // computed even if it is cached, as some of its parts are not
  std::map<const Ticket*, std::string> passengers;  // with the job of each
  std::atomic<bool> started = false;
  int parts = 0;  // committed so far
  std::shared_ptr<const storage::Entry> result;
  std::optional<Failure> failure;
  std::condition_variable changed;
  std::atomic<bool> abandoned = false;  // or landed: it has left the scheduler's map
  std::atomic<double> fraction = 0;

  [[nodiscard]] bool landed() const { return result || failure; }
};

namespace {

constexpr auto idle_interval = std::chrono::milliseconds(100);
constexpr double check_interval = 0.1;         // seconds of a task, between looks at its stopwatch
constexpr double least_estimate = 2;           // seconds, that an overrun is measured against
constexpr std::int64_t use_resolution = 3600;  // seconds; finer would make every hit a write

double thread_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) * 1e-9;
}

// A running task's CPU time, beside its estimate.
class Stopwatch {
 public:
  Stopwatch(const Task& task, double max_overrun) : task_(task), max_overrun_(max_overrun) {}

  [[nodiscard]] double seconds() const { return thread_seconds() - start_; }

  // The fraction done by the estimate, which slows so as never to reach 1. Throws past the limit.
  double check() {
    if (!task_.estimate) return 0;
    if (estimate_ == 0) estimate_ = std::max(task_.estimate(), 1e-3);
    const double used = seconds();
    if (max_overrun_ > 0 && used > max_overrun_ * std::max(estimate_, least_estimate)) {
      throw Failure(
          Code::aborted,
          fmt::format("the mode \"{}\" was stopped after {:.0f} s of CPU time, far beyond its "
                      "estimate of {:.2g} s; loosen --tol, run it with --local, or ask the "
                      "server's admin for a larger --max-overrun",
                      task_.key.substr(0, 200), used, estimate_));
    }
    const double share = used / estimate_;
    return share < 0.8 ? share : 1 - 0.04 / (share - 0.6);
  }

 private:
  const Task& task_;
  double max_overrun_;
  double start_ = thread_seconds();
  double estimate_ = 0;
};

storage::Entry make_entry(std::string key, const Task& task, const Requester& requester,
                          double cpu_seconds, std::string payload) {
  const std::int64_t now = storage::now();
  storage::Entry entry{std::move(key), task.solver, requester.user,    requester.job, now, now,
                       cpu_seconds,    0,           std::move(payload)};
  entry.checksum = entry.expected_checksum();
  return entry;
}

}  // namespace

std::string part_prefix(const std::string& key) { return key + " part="; }
std::string part_key(const std::string& key, int part) {
  return fmt::format("{}{:06}", part_prefix(key), part);
}

Ticket::Ticket(Scheduler& scheduler, Task task, Requester requester, TicketListener* listener)
    : scheduler_(scheduler),
      task_(std::move(task)),
      requester_(std::move(requester)),
      listener_(listener) {}

Ticket::~Ticket() { leave(); }

void Ticket::prefetch() {
  if (!flight_ && !result_ && !scheduler_.store_.contains(task_.key)) board();
}

double Ticket::fraction() const { return flight_ ? flight_->fraction.load() : 0; }

void Ticket::board() {
  if (listener_ != nullptr) listener_->missed();
  const std::lock_guard lock(scheduler_.mutex_);
  std::shared_ptr<Flight>& flight = scheduler_.flights_[task_.key];
  if (!flight) {
    flight = std::make_shared<Flight>(task_, parts_lost_);
    ++scheduler_.load_.queued;
  }
  flight_ = flight;
  flight->passengers.emplace(this, requester_.job);
  if (flight->started) return;
  // It is queued for each ticket, and takes off in the turn of whichever comes first.
  const std::weak_ptr<Flight> queued = flight;
  scheduler_.pool_.submit(
      requester_, {.wanted =
                       [queued] {
                         const auto waiting = queued.lock();
                         return waiting && !waiting->started && !waiting->abandoned;
                       },
                   .run =
                       [queued, requester = requester_, &scheduler = scheduler_](Seat& seat) {
                         const auto waiting = queued.lock();
                         if (waiting && scheduler.take_off(*waiting))
                           scheduler.fly(waiting, requester, seat);
                       }});
}

void Ticket::leave() {
  const std::shared_ptr<Flight> flight = std::exchange(flight_, nullptr);
  if (!flight) return;
  const std::lock_guard lock(scheduler_.mutex_);
  flight->passengers.erase(this);
  if (scheduler_.abandon_if_unwanted(*flight)) scheduler_.flights_.erase(task_.key);
}

void Ticket::await(const std::function<bool()>& ready, const Idle& idle) {
  std::unique_lock lock(scheduler_.mutex_);
  const auto over = [&] { return flight_->landed() || ready(); };
  while (!over()) {
    lock.unlock();
    idle(flight_->fraction);
    lock.lock();
    flight_->changed.wait_for(lock, idle_interval, over);
  }
  // A plain copy would share its text with other threads, through a count in libstdc++ that the
  // thread sanitizer cannot see.
  if (const auto& failure = flight_->failure) throw Failure(failure->code(), failure->what());
}

std::optional<storage::Entry> Ticket::load(const std::string& key) {
  std::optional<storage::Entry> entry = scheduler_.store_.find(key);
  if (entry && entry->used < storage::now() - use_resolution) scheduler_.writer_.mark_used(key);
  return entry;
}

std::shared_ptr<const storage::Entry> Ticket::result(const Idle& idle) {
  if (result_) return result_;
  if (!flight_) {
    if (auto entry = load(task_.key))
      return result_ = std::make_shared<storage::Entry>(std::move(*entry));
    board();
  }
  await([] { return false; }, idle);
  if (listener_ != nullptr) listener_->computed();
  return result_ = flight_->result;
}

std::optional<std::string> Ticket::part(int index,
                                        const std::function<int(const std::string&)>& count_parts,
                                        const Idle& idle) {
  while (true) {
    if (!flight_ && !result_) {
      if (auto entry = load(task_.key))
        result_ = std::make_shared<storage::Entry>(std::move(*entry));
      if (!result_) board();
    }
    bool committed = false;
    if (!result_) await([&] { return committed = flight_->parts > index; }, idle);
    if (!committed && index >= count_parts(result(idle)->payload)) return std::nullopt;
    if (auto entry = load(part_key(task_.key, index))) return std::move(entry->payload);
    if (flight_ && flight_->afresh) {
      throw Failure(Code::resource_exhausted,
                    "the cache's size cap is too small to hold this series while it is read");
    }
    // The part was evicted or is damaged. Computing again gives the same parts.
    result(idle);
    leave();
    result_ = nullptr;
    parts_lost_ = true;
    board();
  }
}

Scheduler::Scheduler(storage::ResultStore& store, int threads, TelemetrySink& telemetry,
                     bool shared, double max_overrun)
    : store_(store),
      telemetry_(telemetry),
      max_overrun_(max_overrun),
      load_{.threads = threads},
      writer_(store, telemetry),
      pool_(threads, shared, [this] { writer_.hurry(); }) {}

Scheduler::Load Scheduler::load() const {
  const std::lock_guard lock(mutex_);
  Load load = load_;
  load.busy = pool_.busy();
  return load;
}

bool Scheduler::abandon_if_unwanted(Flight& flight) {
  if (!flight.passengers.empty() || flight.abandoned.exchange(true)) return false;
  if (!flight.started) --load_.queued;
  return true;
}

void Scheduler::withdraw(const std::string& job) {
  const std::lock_guard lock(mutex_);
  std::erase_if(flights_, [&](const auto& entry) {
    std::erase_if(entry.second->passengers, [&](const auto& own) { return own.second == job; });
    return abandon_if_unwanted(*entry.second);
  });
}

bool Scheduler::take_off(Flight& flight) {
  const std::lock_guard lock(mutex_);
  if (flight.abandoned || flight.started.exchange(true)) return false;
  --load_.queued;
  return true;
}

void Scheduler::fly(const std::shared_ptr<Flight>& flight, const Requester& requester, Seat& seat) {
  const Task& task = flight->task;
  Stopwatch stopwatch(task, max_overrun_);
  double checked = 0;
  int parts = 0;
  const TaskControl control{
      .proceed =
          [&](double fraction) {
            seat.pace();
            if (seat.seconds() > checked + check_interval) {
              checked = seat.seconds();
              const double by_time = stopwatch.check();
              flight->fraction =
                  std::max<double>(flight->fraction, fraction > 0 ? fraction : by_time);
            }
            return !flight->abandoned;
          },
      .add_part =
          [&](std::string payload) {
            writer_.put(
                make_entry(part_key(task.key, parts++), task, requester, 0, std::move(payload)),
                [this, flight](const std::optional<Failure>& failure) {
                  if (failure) return land(*flight, nullptr, failure);
                  const std::lock_guard lock(mutex_);
                  ++flight->parts;
                  flight->changed.notify_all();
                });
          }};
  try {
    // Another flight, or another process, may have stored it since it was queued.
    if (auto entry = flight->afresh ? std::nullopt : store_.find(task.key)) {
      return land(*flight, std::make_shared<storage::Entry>(std::move(*entry)), std::nullopt);
    }
    std::string payload = task.compute(control);
    const double seconds = stopwatch.seconds();
    telemetry_.mode_computed(seconds);
    {
      const std::lock_guard lock(mutex_);
      ++load_.computed;
    }
    const auto entry = std::make_shared<storage::Entry>(
        make_entry(task.key, task, requester, seconds, std::move(payload)));
    writer_.put(*entry, [this, flight, entry](const std::optional<Failure>& failure) {
      land(*flight, entry, failure);
    });
  } catch (const std::exception& error) {
    land(*flight, nullptr, as_failure(error));
    const std::lock_guard lock(mutex_);
    if (parts > 0 && !flights_.contains(task.key)) writer_.erase_prefix(part_prefix(task.key));
  }
}

void Scheduler::land(Flight& flight, std::shared_ptr<const storage::Entry> result,
                     const std::optional<Failure>& failure) {
  const std::lock_guard lock(mutex_);
  if (flight.landed()) return;
  flight.fraction = 1;
  flight.failure = failure;
  flight.result = std::move(result);
  flight.changed.notify_all();
  if (!flight.abandoned.exchange(true)) flights_.erase(flight.task.key);
}

}  // namespace rwz::server
