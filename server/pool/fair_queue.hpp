// Which waiting work gets the next free thread.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>

namespace rwz::server {

/// The turn goes to the user with the fewest items running and, among those, to the one who has had
/// the least time; then in the same way to one of that user's jobs. A job's items keep their order,
/// but those that have begun go first. Not thread-safe.
template <class Item>
class FairQueue {
 public:
  /// Nobody counts as more than this many seconds behind. So a newcomer has a thread to itself for
  /// that long, and then shares it.
  static constexpr double credit = 10;

  struct Turn {
    std::string user, job;
    Item item;
  };

  void push(const std::string& user, const std::string& job, Item item, bool begun = false) {
    User& owner = enter(users_, user);
    Job& own = enter(owner.jobs, job);
    (begun ? own.begun_items : own.new_items).push_back(std::move(item));
    for (Account* account : {static_cast<Account*>(&owner), static_cast<Account*>(&own)})
      ++(begun ? account->begun : account->fresh);
  }

  /// The next item for which `wanted` holds; those passed over are dropped. Items that have not
  /// begun stay queued unless may_begin(user). It counts as running until finish() is called.
  template <class Wanted, class MayBegin>
  std::optional<Turn> pop(Wanted wanted, MayBegin may_begin) {
    while (true) {
      const auto user = neediest(users_, may_begin);
      if (user == users_.end()) return std::nullopt;
      User& owner = user->second;
      const bool any = may_begin(user->first);
      const auto job = neediest(owner.jobs, [&](const std::string&) { return any; });
      Job& own = job->second;
      const bool begun = own.begun > 0;
      std::deque<Item>& items = begun ? own.begun_items : own.new_items;
      Turn turn{user->first, job->first, std::move(items.front())};
      items.pop_front();
      const bool taken = wanted(turn.item);
      for (Account* account : {static_cast<Account*>(&owner), static_cast<Account*>(&own)}) {
        --(begun ? account->begun : account->fresh);
        account->running += taken ? 1 : 0;
        if (taken) account->served = ++clock_;
      }
      if (taken) return turn;
      forget_idle(owner);
    }
  }

  void finish(const Turn& turn, double seconds) {
    User& owner = users_.at(turn.user);
    for (Account* account :
         {static_cast<Account*>(&owner), static_cast<Account*>(&owner.jobs.at(turn.job))}) {
      --account->running;
      account->used += seconds;
    }
    forget_idle(owner);
  }

  /// True when it holds nothing at all, waiting or running.
  [[nodiscard]] bool idle() const { return users_.empty(); }

 private:
  static constexpr size_t max_idle_accounts = 64;
  static constexpr double never = -std::numeric_limits<double>::infinity();

  struct Account {
    int running = 0;
    std::int64_t begun = 0, fresh = 0;  // waiting
    double used = never;                // seconds, from any origin
    std::int64_t served = 0;
    [[nodiscard]] bool idle() const { return running == 0 && begun == 0 && fresh == 0; }
  };
  struct Job : Account {
    std::deque<Item> begun_items, new_items;
  };
  struct User : Account {
    std::map<std::string, Job> jobs;
  };

  template <class Map>
  static double most_used(const Map& accounts) {
    double most = never;
    for (const auto& [name, account] : accounts) {
      if (!account.idle()) most = std::max(most, account.used);
    }
    return most == never ? 0 : most;
  }

  template <class Map>
  static auto& enter(Map& accounts, const std::string& name) {
    auto& account = accounts[name];
    if (account.idle()) {
      const double most = most_used(accounts);
      account.used = std::clamp(account.used, most - credit, most);
    }
    return account;
  }

  template <class Map, class MayBegin>
  static auto neediest(Map& accounts, MayBegin may_begin) {
    const double least = most_used(accounts) - credit;
    const auto rank = [](const Account& of) { return std::tuple(of.running, of.used, of.served); };
    auto best = accounts.end();
    for (auto entry = accounts.begin(); entry != accounts.end(); ++entry) {
      Account& account = entry->second;
      if (account.begun == 0 && (account.fresh == 0 || !may_begin(entry->first))) continue;
      account.used = std::max(account.used, least);
      if (best == accounts.end() || rank(account) < rank(best->second)) best = entry;
    }
    return best;
  }

  // An idle account is kept while others work, or a short pause would win back its credit.
  template <class Map>
  static void forget_idle_in(Map& accounts) {
    const auto is_idle = [](const auto& entry) { return entry.second.idle(); };
    const size_t count = std::count_if(accounts.begin(), accounts.end(), is_idle);
    if (count == accounts.size() || count > max_idle_accounts) std::erase_if(accounts, is_idle);
  }
  void forget_idle(User& user) {
    forget_idle_in(user.jobs);
    if (user.idle()) forget_idle_in(users_);
  }

  std::map<std::string, User> users_;
  std::int64_t clock_ = 0;
};

}  // namespace rwz::server
