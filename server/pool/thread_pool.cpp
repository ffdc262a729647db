#include "server/pool/thread_pool.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <system_error>
#include <utility>

#include "server/support/heap.hpp"

namespace rwz::server {
namespace {

constexpr double slice_seconds = 0.05;
// Without a turn, a seat may compute for this long at once, and for this share of the time.
constexpr double brief_seconds = 0.02;
constexpr double brief_share = 0.05;
// Work that waits in place keeps its memory. So only this much more may have begun than there are
// turns, for one user and for all.
constexpr int spare_per_user = 3;
constexpr int spare_in_all = 64;

}  // namespace

struct ThreadPool::Waiter {
  std::condition_variable granted;
  std::optional<Turn> turn;
  bool gone = false;
};

ThreadPool::ThreadPool(int turns, bool shared, std::function<void()> drained)
    : turns_(turns),
      shared_(shared),
      priority_(getpriority(PRIO_PROCESS, gettid())),
      drained_(std::move(drained)),
      most_begun_(2 * turns + spare_in_all) {}

ThreadPool::~ThreadPool() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  work_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

int ThreadPool::busy() const {
  const std::lock_guard lock(mutex_);
  return busy_;
}

void ThreadPool::add_thread() {
  threads_.emplace_back([this] { serve(); });
}

void ThreadPool::submit(const Requester& requester, Work work) {
  const std::lock_guard lock(mutex_);
  if (threads_.empty()) add_thread();
  queue_.push(requester.user, requester.job, {std::move(work), nullptr});
  ++arrivals_;
  dispatch();
}

bool ThreadPool::may_begin(const std::string& user) const {
  const auto own = begun_.find(user);
  return !stopping_ && all_begun_ < most_begun_ &&
         (own == begun_.end() || own->second < turns_ + spare_per_user);
}

void ThreadPool::dispatch() {
  while (busy_ < turns_) {
    std::optional<Turn> turn = queue_.pop(
        [](const Claim& claim) { return claim.waiter ? !claim.waiter->gone : claim.work.wanted(); },
        [this](const std::string& user) { return may_begin(user); });
    if (!turn) return;
    if (const auto waiter = std::exchange(turn->item.waiter, nullptr)) {
      ++busy_;
      waiter->turn = std::move(turn);
      waiter->granted.notify_one();
      continue;
    }
    try {
      if (all_begun_ == std::ssize(threads_)) add_thread();
    } catch (const std::system_error&) {  // the threads that there are will do it
      most_begun_ = all_begun_;
      queue_.push(turn->user, turn->job, turn->item);
      queue_.finish(*turn, 0);
      continue;
    }
    ++busy_;
    ++all_begun_;
    ++begun_[turn->user];
    ready_.push_back(std::move(*turn));
    work_.notify_one();
  }
}

void ThreadPool::end_turn(const Turn& turn, double seconds) {
  --busy_;
  queue_.finish(turn, seconds);
  if (queue_.idle()) most_begun_ = 2 * turns_ + spare_in_all;
  dispatch();
}

void ThreadPool::serve() {
  // Linux keeps a priority for each thread. Calls are then answered at once, however busy the pool.
  if (shared_) setpriority(PRIO_PROCESS, gettid(), priority_ + 10);
  const HugePages pages;
  std::unique_lock lock(mutex_);
  while (true) {
    work_.wait(lock, [&] { return stopping_ || !ready_.empty(); });
    if (ready_.empty()) return;
    Work work = std::move(ready_.front().item.work);
    Seat seat(*this, std::move(ready_.front()));
    ready_.pop_front();
    lock.unlock();
    std::exchange(work, {}).run(seat);
    seat.count_time();
    lock.lock();
    --all_begun_;
    if (--begun_.at(seat.requester_.user) == 0) begun_.erase(seat.requester_.user);
    if (const auto turn = std::exchange(seat.turn_, std::nullopt)) end_turn(*turn, seat.unpaid_);
    if (all_begun_ == 0) drained_();
  }
}

Seat::Seat(ThreadPool& pool, Requester requester) : pool_(pool), requester_(std::move(requester)) {}

Seat::Seat(ThreadPool& pool, ThreadPool::Turn turn)
    : pool_(pool),
      requester_{turn.user, turn.job},
      pools_own_(true),
      turn_(std::move(turn)),
      arrivals_seen_(pool.arrivals_) {}

void Seat::count_time() {
  const Clock::time_point now = Clock::now();
  const double passed = std::chrono::duration<double>(now - std::exchange(counted_, now)).count();
  if (!resting_) seconds_ += passed;
  unpaid_ = resting_ ? std::max(unpaid_ - brief_share * passed, 0.0) : unpaid_ + passed;
}

bool Seat::pace() {
  count_time();
  resting_ = false;
  if (!pools_own_ && !pool_.shared_) return true;
  const bool due = turn_ ? unpaid_ > slice_seconds || pool_.arrivals_ != arrivals_seen_
                         : unpaid_ > brief_seconds;
  return !due || take_turn();
}

bool Seat::take_turn() {
  const auto waiter = std::make_shared<ThreadPool::Waiter>();
  const auto granted = [&] { return waiter->turn.has_value(); };
  std::unique_lock lock(pool_.mutex_);
  pool_.queue_.push(requester_.user, requester_.job, {{}, waiter}, true);
  if (turn_) {
    pool_.end_turn(*turn_, unpaid_);
  } else {
    ++pool_.arrivals_;
    pool_.dispatch();
  }
  if (pools_own_) waiter->granted.wait(lock, granted);
  waiter->gone = !waiter->granted.wait_for(lock, std::chrono::milliseconds(100), granted);
  turn_ = std::move(waiter->turn);
  arrivals_seen_ = pool_.arrivals_;
  counted_ = Clock::now();
  unpaid_ = turn_ ? 0 : 2 * brief_seconds;
  return turn_.has_value();
}

void Seat::rest() {
  count_time();
  resting_ = true;
  if (!turn_) return;
  const std::lock_guard lock(pool_.mutex_);
  pool_.end_turn(*turn_, std::exchange(unpaid_, brief_seconds));
  turn_.reset();
}

}  // namespace rwz::server
