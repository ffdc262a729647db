// Whether a cache's names still lead to the files that a process has open. SQLite does not look,
// and would go on writing to a deleted file, or apply an old log to a new one. For use inside
// storage/ only.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <mutex>

#include "storage/connection.hpp"
#include "storage/descriptor.hpp"
#include "storage/lock_file.hpp"

namespace rwz::storage {

/// Safe to share between threads.
class FileIdentity {
 public:
  enum class Fate {
    in_place,
    moved,  ///< it has a name still, but that or its log's is another
    deleted,
    overwritten,  ///< with a backup
  };

  /// Of the files as they are now, of which any may be missing.
  explicit FileIdentity(const std::filesystem::path& cache);

  /// To be called, alone, before the cache is opened. It waits until no process has other files
  /// open under these names, and sets aside a log that is not this file's. Throws StorageError.
  static void clear_the_way(const std::filesystem::path& cache, const LockFile& locks);

  [[nodiscard]] std::uint32_t generation() const;
  [[nodiscard]] Fate fate() const;
  /// The log, whatever its name is now.
  [[nodiscard]] const Descriptor& log() const { return log_; }
  /// Removes the log and its index, if their names still lead to them.
  void remove_log() const;

 private:
  [[nodiscard]] bool in_wal_mode() const;

  std::array<std::filesystem::path, 3> names_;  // the file, its log and the log's index
  std::array<std::uint64_t, 3> inodes_{};       // 0 for none
  Descriptor place_;                            // of a kind whose closing drops no locks
  Descriptor log_;
  mutable std::mutex mutex_;
  std::unique_ptr<Connection> raw_;  // guarded by mutex_; null if there is no file
};

}  // namespace rwz::storage
