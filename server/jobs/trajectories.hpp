// The trajectories that users have sent: their tables in the file, and the latest fits in memory.
#pragma once

#include <future>
#include <list>
#include <map>
#include <mutex>
#include <string>

#include "rwz/orbit.hpp"
#include "server/jobs/roles.hpp"
#include "storage/trajectory_store.hpp"

namespace rwz::server {

/// Safe to share between threads. Its methods throw StorageError.
class Trajectories {
 public:
  /// The database must outlive it. An embedded service keeps what it is sent in memory alone, but
  /// still reads the file's tables, for the jobs of other servers.
  Trajectories(storage::Database& database, Role role)
      : store_(database), durable_(role != Role::embedded) {}

  /// Returns the digest. Requires columns of one length.
  std::string put(Trajectory table);
  /// Whether the table is there, and agrees with its digest. Asking keeps it from prune() for a
  /// while.
  bool find(const std::string& digest);
  /// Throws Failure(not_found), or InvalidInput if the table cannot be fitted. Those who ask for
  /// one table at the same time share one fit.
  Orbit orbit(const std::string& digest);

  /// Removes those that no job's record names, but not one whose job may be about to be submitted.
  /// Returns their number.
  std::int64_t prune();

  [[nodiscard]] const storage::TrajectoryStore& store() const { return store_; }

 private:
  struct Fit {
    std::string digest;
    std::shared_future<Orbit> orbit;
    size_t rows = 0;  ///< 0 until the table is read
  };

  bool read(const std::string& digest, Trajectory* table) const;
  Trajectory take_table(const std::string& digest);
  void make_way(const std::string& digest, size_t rows);

  storage::TrajectoryStore store_;
  bool durable_;
  std::mutex mutex_;
  std::map<std::string, Trajectory> unfitted_;  // guarded by mutex_; of an embedded service
  std::list<Fit> fits_;                         // guarded by mutex_; the latest first
};

}  // namespace rwz::server
