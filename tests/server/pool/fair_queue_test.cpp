#include "server/pool/fair_queue.hpp"

#include <set>

#include "tests/support.hpp"

namespace rwz::server {
namespace {

struct Work {
  std::string user, job;
  int id;
};

const auto any = [](int) { return true; };
const auto anyone = [](const std::string&) { return true; };

template <class Test>
long count_of(const std::vector<Work>& list, Test test) {
  return std::count_if(list.begin(), list.end(), test);
}

// The model is two plain lists. The queue may choose among equals, but never past someone needier.
void check_turn(const Work& chosen, const std::vector<Work>& waiting,
                const std::vector<Work>& running) {
  const auto user_load = [&](const Work& of) {
    return count_of(running, [&](const Work& w) { return w.user == of.user; });
  };
  const auto job_load = [&](const Work& of) {
    return count_of(running, [&](const Work& w) { return w.job == of.job; });
  };
  for (const Work& other : waiting) {
    RC_ASSERT(user_load(chosen) <= user_load(other));
    RC_ASSERT(other.user != chosen.user || job_load(chosen) <= job_load(other));
    RC_ASSERT(other.job != chosen.job || chosen.id <= other.id);
  }
}

TEST(FairQueue, AgreesWithASimpleModel) {
  EXPECT_TRUE(rc::check([] {
    FairQueue<int> queue;
    std::vector<Work> waiting;
    std::vector<Work> running;
    std::set<int> withdrawn;
    const auto pop = [&] {
      return queue.pop([&](int id) { return !withdrawn.contains(id); }, anyone);
    };
    for (int id = 0; id < 150; ++id) {
      const int action = *rc::gen::resize(100, rc::gen::inRange(0, 8));
      if (action < 3) {
        const std::string user = *rc::gen::element<std::string>("ada", "bob", "cy");
        waiting.push_back({user, user + *rc::gen::element<std::string>("1", "2"), id});
        queue.push(user, waiting.back().job, id);
      } else if (action < 5) {
        const auto turn = pop();
        RC_ASSERT(turn.has_value() == !waiting.empty());
        if (!turn) continue;
        check_turn({turn->user, turn->job, turn->item}, waiting, running);
        RC_ASSERT(std::erase_if(waiting, [&](const Work& work) { return work.id == turn->item; }) ==
                  1U);
        running.push_back({turn->user, turn->job, turn->item});
      } else if (auto& list = action < 7 ? running : waiting; !list.empty()) {
        const auto work = list.begin() + *rc::gen::inRange<long>(0, std::ssize(list));
        action < 7 ? queue.finish({work->user, work->job, work->id}, id % 7)
                   : static_cast<void>(withdrawn.insert(work->id));
        list.erase(work);
      }
    }
    for (const Work& work : running) queue.finish({work.user, work.job, work.id}, 0);
    while (const auto turn = pop()) queue.finish(*turn, 0);
    RC_ASSERT(queue.idle());
  }));
}

TEST(FairQueue, OneThreadAlternatesBetweenUsersHoweverManyJobsTheyHave) {
  FairQueue<int> queue;
  for (int k = 0; k < 12; ++k) queue.push("ada", "job" + std::to_string(k % 4), k);
  for (int k = 0; k < 3; ++k) queue.push("bob", "small", k);
  std::string order;
  for (int k = 0; k < 7; ++k) {
    const auto turn = queue.pop(any, anyone).value();
    order += turn.user.front();
    queue.finish(turn, FairQueue<int>::credit);
  }
  EXPECT_EQ(order, "bababaa");
}

// Each turn takes a second, and both always have more to do.
TEST(FairQueue, ANewcomerHasTheThreadForItsCreditAndCannotWinThatBack) {
  FairQueue<int> queue;
  std::string order;
  const auto take_turns = [&](int count) {
    for (int k = 0; k < count; ++k) {
      const auto turn = queue.pop(any, anyone).value();
      order += turn.user.front();
      if (turn.user == "ada") queue.push(turn.user, turn.job, 0, true);
      queue.finish(turn, 1);
      if (turn.user == "bob") queue.push(turn.user, turn.job, 0);
    }
  };
  queue.push("ada", "long", 0);
  take_turns(3);
  queue.push("bob", "many short ones", 0);
  take_turns(16);
  EXPECT_EQ(order, "aaa" + std::string(10, 'b') + "ababab");
}

TEST(FairQueue, WhatHasBegunGoesFirstAndAlwaysMayGoOn) {
  FairQueue<int> queue;
  const auto nobody = [](const std::string&) { return false; };
  queue.push("ada", "job", 1);
  queue.push("ada", "job", 2, true);
  queue.push("ada", "job", 3, true);
  EXPECT_EQ(queue.pop(any, anyone).value().item, 2);
  EXPECT_EQ(queue.pop(any, nobody).value().item, 3);
  EXPECT_FALSE(queue.pop(any, nobody));
  EXPECT_EQ(queue.pop(any, anyone).value().item, 1);
}

}  // namespace
}  // namespace rwz::server
