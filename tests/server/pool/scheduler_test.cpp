#include "server/pool/scheduler.hpp"

#include <future>

#include "storage/connection.hpp"
#include "tests/support.hpp"

namespace rwz::server {
namespace {

const Ticket::Idle patiently = [](double) {};

class SchedulerTest : public ::testing::Test {
 protected:
  Task counted(const std::string& key) {
    return {key, 1, [this, key](const TaskControl&) {
              ++computed;
              return "result of " + key;
            }};
  }

  // It holds its thread until it is released or abandoned.
  Task held(const std::string& key) {
    return {key, 1, [this](const TaskControl& control) {
              ++holding;
              while (!released && control.proceed(0.5)) std::this_thread::yield();
              --holding;
              if (!released) throw Failure(Code::cancelled, "abandoned");
              return std::string("held");
            }};
  }

  Task in_parts(int fail_at = -1) {
    return {"long", 1, [this, fail_at](const TaskControl& control) {
              ++computed;
              for (int k = 0; k < 3; ++k) {
                if (k == fail_at) throw Failure(Code::aborted, "unstable");
                control.add_part("part " + std::to_string(k));
              }
              return std::string("3");
            }};
  }

  std::string read_parts(const Task& task) {
    Ticket ticket(scheduler, task, {"ada", "job"});
    std::string text;
    const auto count = [](const std::string& payload) { return std::stoi(payload); };
    for (int index = 0; const auto part = ticket.part(index, count, patiently); ++index)
      text += *part + ";";
    return text;
  }

  std::unique_ptr<Ticket> queued(Task task, const std::string& user = "ada") {
    auto ticket =
        std::make_unique<Ticket>(scheduler, std::move(task), Requester{user, user + "'s job"});
    ticket->prefetch();
    return ticket;
  }

  void await_holding(int count) const {
    while (holding != count) std::this_thread::yield();
  }

  testing::Folder folder;
  storage::Database database{folder / "cache"};
  storage::ResultStore store{database};
  TelemetrySink telemetry;
  std::atomic<int> computed = 0;
  std::atomic<int> holding = 0;
  std::atomic<bool> released = false;
  Scheduler scheduler{store, 2, telemetry};
};

TEST_F(SchedulerTest, OverlappingRequestsComputeEachTaskOnce) {
  std::vector<std::future<void>> clients;
  clients.reserve(16);
  for (int client = 0; client < 16; ++client) {
    clients.push_back(std::async(std::launch::async, [&, client] {
      for (int k = 0; k < 40; ++k) {
        const std::string key = std::to_string((client * 7 + k) % 50);
        EXPECT_EQ(queued(counted(key), std::to_string(client))->result(patiently)->payload,
                  "result of " + key);
        EXPECT_TRUE(store.find(key)) << "handed over before it was stored";
      }
    }));
  }
  clients.clear();
  EXPECT_EQ(computed, 50);
}

TEST_F(SchedulerTest, WorkGoesOnUntilTheLastOneLeaves) {
  auto first = queued(held("shared"));
  const auto second = queued(held("shared"), "bob");
  auto alone = queued(held("alone"));
  await_holding(2);
  first.reset();
  alone.reset();
  await_holding(1);
  released = true;
  EXPECT_EQ(second->result(patiently)->payload, "held");
  EXPECT_FALSE(store.find("alone"));
}

TEST_F(SchedulerTest, ACacheHitNeedsNoThread) {
  queued(counted("known"))->result(patiently);
  const std::array blockers{queued(held("one")), queued(held("two"))};
  await_holding(2);
  EXPECT_EQ(queued(counted("known"), "bob")->result([](double) { FAIL() << "it waited"; })->user,
            "ada");
}

TEST_F(SchedulerTest, LongTasksGiveWayToAnotherUserAndLoseNothing) {
  std::vector<std::unique_ptr<Ticket>> long_job;
  long_job.reserve(10);
  for (int k = 0; k < 10; ++k) long_job.push_back(queued(held(std::to_string(k))));
  await_holding(2);
  EXPECT_EQ(queued(counted("small"), "bob")->result(patiently)->payload, "result of small");
  EXPECT_EQ(holding, 2);
  released = true;
  for (const auto& ticket : long_job) EXPECT_EQ(ticket->result(patiently)->payload, "held");
}

TEST_F(SchedulerTest, AFailureLeavesNothingInTheCache) {
  EXPECT_EQ(testing::message_of<Failure>([&] { read_parts(in_parts(2)); }), "unstable");
  while (scheduler.load().busy > 0) std::this_thread::yield();
  queued(counted("after"))->result(patiently);
  EXPECT_EQ(store.count(), 1);
}

TEST_F(SchedulerTest, WhatIsDamagedOrMissingIsComputedAgain) {
  EXPECT_EQ(read_parts(in_parts()), "part 0;part 1;part 2;");
  EXPECT_EQ(read_parts(in_parts()), "part 0;part 1;part 2;");
  EXPECT_EQ(computed, 1);
  for (const std::string& key : {part_key("long", 1), std::string("long")}) {
    database.write([&](storage::Connection& writer) {
      writer.query("UPDATE results SET payload = '7' WHERE key = ?", key).exec();
    });
    EXPECT_EQ(read_parts(in_parts()), "part 0;part 1;part 2;");
  }
  EXPECT_EQ(computed, 3);
}

}  // namespace
}  // namespace rwz::server
