// Which waiting work gets the next free thread.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>

namespace rwz::server {

/// The turn goes to the user with the fewest items running and, among those, to the one served
/// longest ago; then in the same way to one of that user's jobs. A job's items keep their order.
/// Not thread-safe.
template <class Item>
class FairQueue {
 public:
  struct Turn {
    std::string user, job;
    Item item;
  };

  void push(const std::string& user, const std::string& job, Item item) {
    User& owner = users_[user];
    owner.jobs[job].items.push_back(std::move(item));
    ++owner.waiting;
  }

  /// The next item for which `wanted` holds; those passed over are dropped. It counts as running
  /// until finish() is called for it.
  template <class Wanted>
  std::optional<Turn> pop(Wanted wanted) {
    for (auto user = neediest(users_); user != users_.end(); user = neediest(users_)) {
      const auto job = neediest(user->second.jobs);
      Turn turn{user->first, job->first, std::move(job->second.items.front())};
      job->second.items.pop_front();
      --user->second.waiting;
      if (!wanted(turn.item)) {
        forget_if_idle(turn);
        continue;
      }
      ++user->second.running;
      ++job->second.running;
      user->second.served = job->second.served = ++clock_;
      return turn;
    }
    return std::nullopt;
  }

  void finish(const Turn& turn) {
    User& user = users_.at(turn.user);
    --user.running;
    --user.jobs.at(turn.job).running;
    forget_if_idle(turn);
  }

  /// True when it holds nothing at all, waiting or running.
  [[nodiscard]] bool idle() const { return users_.empty(); }

 private:
  struct Job {
    int running = 0;
    std::int64_t served = 0;
    std::deque<Item> items;
    [[nodiscard]] bool empty() const { return items.empty(); }
  };
  struct User {
    int running = 0;
    std::int64_t served = 0;
    std::int64_t waiting = 0;
    std::map<std::string, Job> jobs;
    [[nodiscard]] bool empty() const { return waiting == 0; }
  };

  template <class Map>
  static auto neediest(Map& map) {
    const auto rank = [](const auto& entry) {
      return std::tuple(entry.second.empty(), entry.second.running, entry.second.served);
    };
    const auto best = std::min_element(
        map.begin(), map.end(), [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
    return best == map.end() || best->second.empty() ? map.end() : best;
  }

  void forget_if_idle(const Turn& turn) {
    User& user = users_.at(turn.user);
    if (const Job& job = user.jobs.at(turn.job); job.empty() && job.running == 0)
      user.jobs.erase(turn.job);
    if (user.jobs.empty()) users_.erase(turn.user);
  }

  std::map<std::string, User> users_;
  std::int64_t clock_ = 0;
};

}  // namespace rwz::server
