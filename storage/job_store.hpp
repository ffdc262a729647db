// Jobs, from their acceptance on. The spec is opaque here.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "storage/database.hpp"

namespace rwz::storage {

/// The numbers are those in the file, and in the API.
enum class JobState { running = 1, done = 2, failed = 3, cancelled = 4 };

struct JobRecord {
  std::int64_t id = 0;  ///< rises with each job; set by the store
  std::string name = {};
  std::string owner = {};
  std::string request_id = {};
  std::string description = {};
  JobState state = JobState::running;
  std::int64_t created = 0;
  std::int64_t finished = 0;
  std::int64_t done = 0;
  std::int64_t total = 0;
  int code = 0;  ///< of a failure
  std::string message = {};
  int attempts = 0;    ///< times that it was resumed after a crash, since it last computed anything
  double seconds = 0;  ///< estimated CPU time
  std::string trajectory = {};  ///< the digest of the one that its spec names, if any
};

/// Safe to share between threads. The database must outlive it. Every method throws StorageError.
class JobStore {
 public:
  explicit JobStore(Database& database) : database_(database) {}

  /// The job is on the disk when this returns. False if its name, or its owner's request id, is
  /// taken.
  bool add(const JobRecord& job, const std::string& spec);
  /// Stores a record as it is, with its id and state. False as for add().
  bool restore(const JobRecord& job, const std::string& spec);
  /// Stores the state and what follows it in the record. False if the job had ended already.
  bool finish(const JobRecord& job);
  /// Makes a job that failed or was cancelled unfinished again. False for any other.
  bool reopen(const std::string& name);
  void set_attempts(const std::string& name, int attempts);
  /// Returns their number.
  int cancel_all(const std::string& owner, const std::string& message);

  [[nodiscard]] std::optional<JobRecord> find(const std::string& name) const;
  [[nodiscard]] std::optional<JobRecord> find_request(const std::string& owner,
                                                      const std::string& request_id) const;
  [[nodiscard]] std::string spec(const std::string& name) const;
  /// Up to `limit` jobs with ids below `before`, newest first.
  [[nodiscard]] std::vector<JobRecord> list(std::int64_t before, int limit) const;
  /// Oldest first.
  [[nodiscard]] std::vector<JobRecord> running() const;
  /// Quicker than running(), as it reads only an index and the start of each row.
  [[nodiscard]] std::vector<std::string> running_names() const;
  /// What the records take of the file.
  [[nodiscard]] std::int64_t bytes() const;

  /// In batches. Returns the number removed.
  std::int64_t remove_finished_before(std::int64_t time);

 private:
  Database& database_;
};

}  // namespace rwz::storage
