// A fixed number of turns to compute, shared fairly between users.
//
// Work that is queued runs on one of the pool's threads. Other threads can take turns too, through
// a Seat. Whoever has a turn offers it back many times a second, and waits in place if it goes to
// someone else, so long work gives way without losing anything.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "server/pool/fair_queue.hpp"

namespace rwz::server {

/// On whose behalf work is done.
struct Requester {
  std::string user, job;
};

class Seat;

/// Safe to share between threads.
class ThreadPool {
 public:
  struct Work {
    std::function<bool()> wanted;    ///< must take no lock
    std::function<void(Seat&)> run;  ///< must not throw
  };

  /// A `shared` pool serves a group: its threads yield to every other, and its seats take turns.
  /// `drained` is called whenever no work is left that has begun.
  ThreadPool(int turns, bool shared, std::function<void()> drained);
  /// Waits for the work that has begun. Requires that no other seat is left.
  ~ThreadPool();
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  /// Throws std::system_error if not even one thread can be started.
  void submit(const Requester& requester, Work work);

  [[nodiscard]] int turns() const { return turns_; }
  [[nodiscard]] int busy() const;

 private:
  friend class Seat;
  struct Waiter;
  struct Claim {
    Work work;
    std::shared_ptr<Waiter> waiter;  // in place of work, for a thread that has begun
  };
  using Turn = FairQueue<Claim>::Turn;

  // These require mutex_.
  void dispatch();
  void end_turn(const Turn& turn, double seconds);
  [[nodiscard]] bool may_begin(const std::string& user) const;
  void add_thread();

  void serve();

  const int turns_;
  const bool shared_;
  const int priority_;
  const std::function<void()> drained_;
  std::atomic<std::uint64_t> arrivals_ = 0;
  mutable std::mutex mutex_;  // guards all that follows
  std::condition_variable work_;
  FairQueue<Claim> queue_;
  std::deque<Turn> ready_;            // given a turn, and about to be taken up by a thread
  std::map<std::string, int> begun_;  // by user
  int all_begun_ = 0;
  int most_begun_;
  int busy_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> threads_;  // started as work comes
};

/// One thread's place in a pool. Serves that thread alone, and must not outlive the pool.
class Seat {
 public:
  /// For a thread that is not the pool's. Brief work needs no turn.
  Seat(ThreadPool& pool, Requester requester);
  ~Seat() { rest(); }
  Seat(const Seat&) = delete;
  Seat& operator=(const Seat&) = delete;

  /// To be called often while computing. It returns when the thread may go on or, for one that is
  /// not the pool's, with false after a tenth of a second, to be called again.
  bool pace();
  /// To be called before waiting for anything else.
  void rest();

  /// For how long it has computed.
  [[nodiscard]] double seconds() const { return seconds_; }

 private:
  friend class ThreadPool;
  using Clock = std::chrono::steady_clock;

  Seat(ThreadPool& pool, ThreadPool::Turn turn);
  void count_time();
  bool take_turn();

  ThreadPool& pool_;
  Requester requester_;
  bool pools_own_ = false;
  std::optional<ThreadPool::Turn> turn_;
  std::uint64_t arrivals_seen_ = 0;
  Clock::time_point counted_ = Clock::now();
  bool resting_ = false;
  double seconds_ = 0;
  double unpaid_ = 0;  // seconds since it last offered its turn, or beyond its share without one
};

}  // namespace rwz::server
