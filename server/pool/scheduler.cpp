#include "server/pool/scheduler.hpp"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <ctime>
#include <set>
#include <utility>

namespace rwz::server {

/// One computation of a task. All but the atomics are guarded by the scheduler's mutex.
struct Flight {
  explicit Flight(Task task, bool afresh) : task(std::move(task)), afresh(afresh) {}

  const Task task;
  const bool afresh;  // computed even if it is cached, as some of its parts are not
  std::multiset<std::string> passengers;  // the job of each ticket
  bool started = false;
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
constexpr std::int64_t use_resolution = 3600;  // seconds; finer would make every hit a write

double thread_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) * 1e-9;
}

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

Ticket::Ticket(Scheduler& scheduler, Task task, Requester requester)
    : scheduler_(scheduler), task_(std::move(task)), requester_(std::move(requester)) {}

Ticket::~Ticket() { leave(); }

void Ticket::prefetch() {
  if (!flight_ && !result_ && !scheduler_.store_.contains(task_.key)) board();
}

void Ticket::board() {
  const std::lock_guard lock(scheduler_.mutex_);
  Scheduler::Load& load = scheduler_.load_;
  auto& workers = scheduler_.workers_;
  if (std::ssize(workers) < load.threads && std::ssize(workers) <= load.busy + load.queued) {
    workers.emplace_back([&scheduler = scheduler_] { scheduler.work(); });
  }
  std::shared_ptr<Flight>& flight = scheduler_.flights_[task_.key];
  if (!flight) {
    flight = std::make_shared<Flight>(task_, parts_lost_);
    ++load.queued;
  }
  flight_ = flight;
  flight->passengers.insert(requester_.job);
  if (flight->started) return;
  scheduler_.queue_.push(requester_.user, requester_.job, flight);
  scheduler_.work_.notify_one();
}

void Ticket::leave() {
  const std::shared_ptr<Flight> flight = std::exchange(flight_, nullptr);
  if (!flight) return;
  const std::lock_guard lock(scheduler_.mutex_);
  flight->passengers.extract(requester_.job);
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
  if (flight_->failure) throw Failure(*flight_->failure);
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
                     bool background)
    : store_(store),
      telemetry_(telemetry),
      background_(background),
      load_{.threads = threads},
      writer_(store, telemetry) {}

Scheduler::~Scheduler() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  work_.notify_all();
  for (std::thread& worker : workers_) worker.join();
}

Scheduler::Load Scheduler::load() const {
  const std::lock_guard lock(mutex_);
  return load_;
}

bool Scheduler::abandon_if_unwanted(Flight& flight) {
  if (!flight.passengers.empty() || flight.abandoned.exchange(true)) return false;
  if (!flight.started) --load_.queued;
  return true;
}

void Scheduler::withdraw(const std::string& job) {
  const std::lock_guard lock(mutex_);
  std::erase_if(flights_, [&](const auto& entry) {
    entry.second->passengers.erase(job);
    return abandon_if_unwanted(*entry.second);
  });
}

void Scheduler::work() {
  // Linux keeps a priority for each thread. Calls are then answered at once, however busy the
  // workers.
  if (background_) setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, gettid()) + 10);
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    std::shared_ptr<Flight> flight;
    const auto turn = queue_.pop([&](const std::weak_ptr<Flight>& waiting) {
      flight = waiting.lock();
      return flight && !flight->started && !flight->abandoned;
    });
    if (!turn) {
      flight = nullptr;
      if (load_.busy == 0) writer_.hurry();
      work_.wait(lock);
      continue;
    }
    flight->started = true;
    --load_.queued;
    ++load_.busy;
    lock.unlock();
    fly(flight, {turn->user, turn->job});
    lock.lock();
    --load_.busy;
    queue_.finish(*turn);
  }
}

void Scheduler::fly(const std::shared_ptr<Flight>& flight, const Requester& requester) {
  const Task& task = flight->task;
  int parts = 0;
  const TaskControl control{
      .proceed =
          [&](double fraction) {
            flight->fraction.store(fraction, std::memory_order_relaxed);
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
    const double start = thread_seconds();
    std::string payload = task.compute(control);
    const double seconds = thread_seconds() - start;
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
  flight.failure = failure;
  flight.result = std::move(result);
  flight.changed.notify_all();
  if (!flight.abandoned.exchange(true)) flights_.erase(flight.task.key);
}

}  // namespace rwz::server
