#include "server/jobs/trajectories.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "rwz/limits.hpp"
#include "server/support/failure.hpp"
#include "server/support/trajectory_digest.hpp"

namespace rwz::server {
namespace {

constexpr size_t piece_rows = storage::TrajectoryStore::max_piece_bytes / packed_row_bytes;
constexpr size_t most_fits = 16;
// How long a table that no job names is safe from a prune, and from the next upload.
constexpr std::int64_t seconds_before_prune = 600;
constexpr std::int64_t seconds_before_expiry = 86'400;

[[noreturn]] void throw_missing_table(const std::string& digest) {
  const bool hex =
      digest.size() == 64 && digest.find_first_not_of("0123456789abcdef") == std::string::npos;
  if (!hex) throw InvalidInput("trajectory must be the digest that PutTrajectory has returned");
  throw Failure(Code::not_found,
                fmt::format("the server does not have the trajectory {}, or its copy is damaged; "
                            "send it again, as any command with that trajectory does",
                            digest.substr(0, 12)));
}

}  // namespace

std::string Trajectories::put(Trajectory table) {
  std::string digest = trajectory_digest(table);
  if (!durable_) {
    const std::lock_guard lock(mutex_);
    unfitted_[digest] = std::move(table);
    return digest;
  }
  store_.remove_unused_before(storage::now() - seconds_before_expiry);
  store_.put(
      digest, static_cast<std::int64_t>((table.t.size() + piece_rows - 1) / piece_rows),
      [&](std::int64_t number) { return packed_rows(table, number * piece_rows, piece_rows); });
  return digest;
}

bool Trajectories::read(const std::string& digest, Trajectory* table) const {
  Sha256 hash;
  const bool whole = store_.read(digest, [&](const storage::Piece& piece) {
    hash.add(piece.data);
    if (table == nullptr) return;
    for (auto* column : {&table->t, &table->r, &table->phi})
      column->reserve(std::min<size_t>(piece.count * piece_rows, limits::max_trajectory_rows));
    append_packed_rows(piece.data, *table);
  });
  return whole && hash.finish() == digest;
}

bool Trajectories::find(const std::string& digest) {
  if (!durable_) {
    const std::lock_guard lock(mutex_);
    return unfitted_.contains(digest) ||
           std::ranges::find(fits_, digest, &Fit::digest) != fits_.end();
  }
  if (!store_.contains(digest)) return false;
  store_.mark_used(digest);
  return read(digest, nullptr);
}

Trajectory Trajectories::take_table(const std::string& digest) {
  if (const std::lock_guard lock(mutex_); unfitted_.contains(digest))
    return std::move(unfitted_.extract(digest).mapped());
  Trajectory table;
  if (!read(digest, &table)) throw_missing_table(digest);
  return table;
}

// The fits that are kept have together no more rows than one table may. A job holds its own.
void Trajectories::make_way(const std::string& digest, size_t rows) {
  const std::lock_guard lock(mutex_);
  size_t all_rows = 0;
  size_t count = 0;
  fits_.remove_if([&](Fit& fit) {
    if (fit.digest == digest) fit.rows = rows;
    all_rows += fit.rows;
    const bool too_many = ++count > most_fits || all_rows > limits::max_trajectory_rows;
    return durable_ && too_many && fit.digest != digest;
  });
}

Orbit Trajectories::orbit(const std::string& digest) {
  // A fit in memory would not take its job through a restart.
  if (durable_ && !store_.contains(digest)) throw_missing_table(digest);
  std::unique_lock lock(mutex_);
  if (const auto known = std::ranges::find(fits_, digest, &Fit::digest); known != fits_.end()) {
    fits_.splice(fits_.begin(), fits_, known);
    const std::shared_future<Orbit> shared = known->orbit;
    lock.unlock();
    return shared.get();
  }
  std::promise<Orbit> promise;
  fits_.push_front({digest, promise.get_future().share()});
  lock.unlock();
  try {
    Trajectory table = take_table(digest);
    make_way(digest, table.t.size());
    Orbit fitted = Orbit::from_trajectory(std::move(table));
    promise.set_value(fitted);
    return fitted;
  } catch (...) {
    promise.set_exception(std::current_exception());
    lock.lock();
    fits_.remove_if([&](const Fit& fit) { return fit.digest == digest; });
    throw;
  }
}

std::int64_t Trajectories::prune() {
  return store_.remove_unused_before(storage::now() - seconds_before_prune);
}

}  // namespace rwz::server
