#include "server/pool/thread_pool.hpp"

#include "tests/support.hpp"

namespace rwz::server {
namespace {

TEST(ThreadPool, AllGetOnWithNoMoreAtWorkThanThereAreTurns) {
  constexpr int users = 5;
  std::atomic<int> begun = 0;
  std::atomic<int> at_work = 0;
  std::atomic<bool> too_many = false;
  ThreadPool pool(2, true, [] {});
  // None can end until all have begun, and a thread from outside has had turns too.
  const auto work = [&](Seat& seat) {
    for (++begun; begun <= users; seat.pace()) {
      if (++at_work > 2) too_many = true;
      std::this_thread::yield();
      --at_work;
    }
  };
  for (int user = 0; user < users; ++user)
    pool.submit({std::to_string(user), "job"}, {[] { return true; }, work});
  Seat guest(pool, Requester{"guest", "stream"});
  while (begun < users || guest.seconds() < 0.1) guest.pace();
  guest.rest();
  ++begun;
  EXPECT_FALSE(too_many);
}

TEST(ThreadPool, OneUserCannotBeginWithoutBound) {
  std::atomic<int> begun = 0;
  std::atomic<bool> released = false;
  ThreadPool pool(1, true, [] {});
  const auto work = [&](Seat& seat) {
    for (++begun; !released;) seat.pace();
  };
  for (int job = 0; job < 20; ++job)
    pool.submit({"ada", std::to_string(job)}, {[] { return true; }, work});
  while (begun < 4) std::this_thread::yield();
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  EXPECT_EQ(begun, 4);
  released = true;
  while (begun < 20) std::this_thread::yield();
}

}  // namespace
}  // namespace rwz::server
