// The one thread that writes results, so that many small ones share a commit and none holds up a
// worker.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "server/support/failure.hpp"
#include "server/support/telemetry_sink.hpp"
#include "storage/result_store.hpp"

namespace rwz::server {

/// Safe to share between threads. Changes take effect in the order given.
class CacheWriter {
 public:
  /// Called on the writer's thread once the entry is committed, or with the reason why it is not.
  using Done = std::function<void(const std::optional<Failure>&)>;

  /// `store` and `telemetry` must outlive it.
  CacheWriter(storage::ResultStore& store, TelemetrySink& telemetry);
  /// Commits what is still pending.
  ~CacheWriter();
  CacheWriter(const CacheWriter&) = delete;
  CacheWriter& operator=(const CacheWriter&) = delete;

  /// Waits if the disk has fallen far behind.
  void put(storage::Entry entry, Done done);
  /// Commits what is pending without waiting for more.
  void hurry();
  void erase_prefix(const std::string& prefix);
  void mark_used(std::string key);

 private:
  void run();

  storage::ResultStore& store_;
  TelemetrySink& telemetry_;
  mutable std::mutex mutex_;
  std::condition_variable work_, room_;
  storage::Changes pending_;     // guarded by mutex_
  std::vector<Done> callbacks_;  // guarded by mutex_
  size_t pending_bytes_ = 0;     // guarded by mutex_
  bool hurried_ = false;         // guarded by mutex_
  bool stopping_ = false;        // guarded by mutex_
  std::thread thread_;
};

}  // namespace rwz::server
