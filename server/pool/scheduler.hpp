// The thread pool and the cache as one thing: ask for a task, and get its stored result.
//
// Identical tasks in flight are computed once, and go on while anyone still wants them. A result is
// handed over only after it is committed. A cache hit is read on the asking thread, so it never
// waits for a worker.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <unordered_map>

#include "server/pool/cache_writer.hpp"
#include "server/pool/thread_pool.hpp"

namespace rwz::server {

/// What a computation can do while it runs.
struct TaskControl {
  /// To be called many times a second, as other work gets its turn here. Takes the fraction done,
  /// or 0 if that is not known, and returns false once nobody wants the result. It throws a Failure
  /// for a task that has far overrun its estimate.
  std::function<bool(double)> proceed;
  /// Stores the next part of a long result under part_key(key, n), for readers to follow.
  std::function<void(std::string)> add_part;
};

struct Task {
  std::string key;
  int solver = 0;
  /// Returns the payload. What it throws fails the task, and nothing of it is then cached.
  std::function<std::string(const TaskControl&)> compute;
  /// Its CPU seconds. Only a task that has run for a while is asked.
  std::function<double()> estimate = {};
};

std::string part_prefix(const std::string& key);
std::string part_key(const std::string& key, int part);

/// Hears what a ticket comes to, on the ticket's own thread.
class TicketListener {
 public:
  virtual ~TicketListener() = default;
  /// The cache lacks the result, and the task is about to be queued. It may throw to prevent that.
  virtual void missed() = 0;
  /// A result that the cache lacked has been stored.
  virtual void computed() = 0;
};

struct Flight;
class Scheduler;

/// An interest in a task's result, given up on destruction. Serves one thread, and must not outlive
/// its scheduler.
class Ticket {
 public:
  /// Called about ten times a second while waiting, with the task's fraction done. It may throw.
  using Idle = std::function<void(double)>;

  Ticket(Scheduler& scheduler, Task task, Requester requester, TicketListener* listener = nullptr);
  Ticket(const Ticket&) = delete;
  Ticket& operator=(const Ticket&) = delete;
  ~Ticket();

  /// Queues the task now, unless it is cached.
  void prefetch();
  /// Roughly how much of a queued task is done.
  [[nodiscard]] double fraction() const;

  /// These wait for the result, or for one of its parts, and throw the task's Failure. part() gives
  /// nothing beyond the last; `count_parts` reads their number from the result's payload.
  std::shared_ptr<const storage::Entry> result(const Idle& idle);
  std::optional<std::string> part(int index,
                                  const std::function<int(const std::string&)>& count_parts,
                                  const Idle& idle);

 private:
  void board();
  void leave();
  void await(const std::function<bool()>& ready, const Idle& idle);
  std::optional<storage::Entry> load(const std::string& key);

  Scheduler& scheduler_;
  Task task_;
  Requester requester_;
  TicketListener* listener_;
  std::shared_ptr<Flight> flight_;
  std::shared_ptr<const storage::Entry> result_;
  bool parts_lost_ = false;
};

/// Safe to share between threads.
class Scheduler {
 public:
  struct Load {
    int threads = 0;
    int busy = 0;
    std::int64_t queued = 0;
    std::int64_t computed = 0;
  };

  /// `store` and `telemetry` must outlive it. `shared` is as for ThreadPool. A task is ended once
  /// it has taken `max_overrun` times its estimate; 0 is no limit.
  Scheduler(storage::ResultStore& store, int threads, TelemetrySink& telemetry, bool shared = false,
            double max_overrun = 0);
  /// Requires that no Ticket is left.
  ~Scheduler() = default;
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;

  /// Gives up every interest of a job at once, even that of a ticket whose thread is held up. Those
  /// tickets may then never get a result: their `idle` must end the wait.
  void withdraw(const std::string& job);

  [[nodiscard]] Load load() const;
  [[nodiscard]] ThreadPool& pool() { return pool_; }

 private:
  friend class Ticket;

  bool abandon_if_unwanted(Flight& flight);  // requires mutex_
  bool take_off(Flight& flight);
  void fly(const std::shared_ptr<Flight>& flight, const Requester& requester, Seat& seat);
  void land(Flight& flight, std::shared_ptr<const storage::Entry> result,
            const std::optional<Failure>& failure);

  storage::ResultStore& store_;
  TelemetrySink& telemetry_;
  double max_overrun_;
  mutable std::mutex mutex_;
  std::unordered_map<std::string, std::shared_ptr<Flight>> flights_;  // guarded by mutex_
  Load load_;                                                         // guarded by mutex_
  CacheWriter writer_;  // after what its callbacks use
  ThreadPool pool_;     // last, as its work uses the rest
};

}  // namespace rwz::server
