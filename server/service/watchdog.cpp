#include "server/service/watchdog.hpp"

#include <fmt/format.h>

namespace rwz::server {
namespace {

constexpr auto round_interval = std::chrono::milliseconds(200);
constexpr int rounds_per_token_check = 8;  // a stream that is being read checks once a second

}  // namespace

Watchdog::Watchdog(Backend& backend, const ServerOptions& options,
                   std::function<void(bool)> healthy)
    : backend_(backend),
      rescue_(options.role == Role::shared),
      on_lost_(options.on_lost),
      healthy_(std::move(healthy)) {
  check_storage();
  thread_ = std::thread([this] { run(); });
}

Watchdog::~Watchdog() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

void Watchdog::run() {
  for (std::int64_t round = 1;; ++round) {
    std::unique_lock lock(mutex_);
    const bool last = wake_.wait_for(lock, round_interval, [&] { return stopping_; });
    lock.unlock();
    if (!file_in_place() || last) return;
    try {
      check_storage();
      if (round % rounds_per_token_check == 0) {
        if (const int count = backend_.streams.cut_revoked(); count > 0)
          backend_.telemetry.log(Level::info, "streams of revoked tokens ended",
                                 {{"count", std::to_string(count)}});
      }
      backend_.jobs.patrol();
    } catch (const std::exception& error) {
      backend_.telemetry.log(Level::debug, "a check failed", {{"cause", error.what()}});
    }
  }
}

bool Watchdog::file_in_place() {
  try {
    backend_.database.require_in_place();
    return true;
  } catch (const storage::StorageError& error) {
    healthy_(false);
    backend_.jobs.stop();
    std::string message = error.what();
    if (const auto copy = backend_.database.let_go(rescue_); !copy.empty())
      message += fmt::format("; all that it held is now in {}", copy.string());
    backend_.telemetry.log(Level::error, "the cache is lost", {{"cause", message}});
    if (on_lost_) on_lost_(message);
    return false;
  }
}

void Watchdog::check_storage() {
  if (const std::string problem = backend_.database.problem(); problem != problem_) {
    problem_ = problem;
    healthy_(problem.empty());
    backend_.telemetry.log(problem.empty() ? Level::info : Level::error,
                           problem.empty() ? "storage works again" : "storage is failing",
                           {{"cause", problem}});
  }
  const std::int64_t cap = backend_.results.max_bytes();
  const std::int64_t job_bytes =
      cap > 0 ? storage::JobStore(backend_.database).bytes() + backend_.trajectories.store().bytes()
              : 0;
  if (job_bytes <= std::max(cap / 4, 2 * job_bytes_warned_)) return;
  job_bytes_warned_ = job_bytes;
  backend_.telemetry.log(Level::warning,
                         "the records of jobs take much room beside --max-cache-size, with their "
                         "trajectories; rwz cache prune --ended-jobs removes them",
                         {{"bytes", std::to_string(job_bytes)}});
}

}  // namespace rwz::server
