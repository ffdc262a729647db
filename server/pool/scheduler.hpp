// The thread pool and the cache as one thing: ask for a task, and get its stored result.
//
// Identical tasks in flight are computed once, and go on while anyone still wants them. A result is
// handed over only after it is committed. A cache hit is read on the asking thread, so it never
// waits for a worker.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <unordered_map>
#include <vector>

#include "server/pool/cache_writer.hpp"
#include "server/pool/fair_queue.hpp"

namespace rwz::server {

/// What a computation can do while it runs.
struct TaskControl {
  /// Takes the fraction done, and returns false once nobody wants the result.
  std::function<bool(double)> proceed;
  /// Stores the next part of a long result under part_key(key, n), for readers to follow.
  std::function<void(std::string)> add_part;
};

struct Task {
  std::string key;
  int solver = 0;
  /// Returns the payload. What it throws fails the task, and nothing of it is then cached.
  std::function<std::string(const TaskControl&)> compute;
};

std::string part_prefix(const std::string& key);
std::string part_key(const std::string& key, int part);

/// On whose behalf a task is asked for.
struct Requester {
  std::string user, job;
};

struct Flight;
class Scheduler;

/// An interest in a task's result, given up on destruction. Serves one thread, and must not outlive
/// its scheduler.
class Ticket {
 public:
  /// Called about ten times a second while waiting, with the task's fraction done. It may throw.
  using Idle = std::function<void(double)>;

  Ticket(Scheduler& scheduler, Task task, Requester requester);
  Ticket(const Ticket&) = delete;
  Ticket& operator=(const Ticket&) = delete;
  ~Ticket();

  /// Queues the task now, unless it is cached.
  void prefetch();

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

  /// `store` and `telemetry` must outlive it. `background` workers yield to every other thread.
  Scheduler(storage::ResultStore& store, int threads, TelemetrySink& telemetry,
            bool background = false);
  /// Requires that no Ticket is left.
  ~Scheduler();
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;

  /// Gives up every interest of a job at once, even that of a ticket whose thread is held up. Those
  /// tickets may then never get a result: their `idle` must end the wait.
  void withdraw(const std::string& job);

  [[nodiscard]] Load load() const;
  [[nodiscard]] std::string storage_problem() const { return writer_.problem(); }

 private:
  friend class Ticket;

  bool abandon_if_unwanted(Flight& flight);  // requires mutex_
  void work();
  void fly(const std::shared_ptr<Flight>& flight, const Requester& requester);
  void land(Flight& flight, std::shared_ptr<const storage::Entry> result,
            const std::optional<Failure>& failure);

  storage::ResultStore& store_;
  TelemetrySink& telemetry_;
  bool background_;
  mutable std::mutex mutex_;
  std::condition_variable work_;
  FairQueue<std::weak_ptr<Flight>> queue_;                            // guarded by mutex_
  std::unordered_map<std::string, std::shared_ptr<Flight>> flights_;  // guarded by mutex_
  Load load_;                                                         // guarded by mutex_
  bool stopping_ = false;                                             // guarded by mutex_
  std::vector<std::thread> workers_;  // guarded by mutex_; started as work comes
  CacheWriter writer_;                // last, as its callbacks use the rest
};

}  // namespace rwz::server
