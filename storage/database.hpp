// The SQLite file that holds results, jobs and tokens. docs/storage.md describes its format.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace rwz::storage {

/// Its message names the file, the cause and the remedy.
class StorageError : public std::runtime_error {
 public:
  explicit StorageError(const std::string& message, bool full = false)
      : std::runtime_error(message), full_(full) {}
  /// Whether the disk had no room.
  [[nodiscard]] bool full() const { return full_; }

 private:
  bool full_;
};

/// Script n takes a file from schema version n to n + 1.
std::span<const char* const> migrations();

/// Seconds since 1970.
std::int64_t now();

class Connection;

/// Safe to share between threads, and the file between processes on one machine. Readers never wait
/// for a writer. Every method throws StorageError.
class Database {
 public:
  enum class Access { read_write, read_only };
  /// A commit always survives the process being killed. A `synced` one also survives a power cut.
  enum class Commit { quick, synced };

  /// For writing, creates or migrates the file. One that is not ours, is read-only or is from a
  /// newer version is refused untouched.
  explicit Database(const std::filesystem::path& path, Access access = Access::read_write,
                    std::span<const char* const> scripts = migrations());
  ~Database();
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  void read(const std::function<void(Connection&)>& body);
  /// One transaction, rolled back if `body` throws.
  void write(const std::function<void(Connection&)>& body, Commit commit = Commit::quick);

  /// The size of the file less its free pages.
  std::int64_t bytes_in_use();
  /// What SQLite's own check of the file's structure finds; empty if all is well.
  std::vector<std::string> structural_problems();
  /// A consistent copy, while others go on writing. `target` must not exist, or be empty.
  void copy_to(const std::filesystem::path& target);
  /// Gives free pages back to the file system.
  void shrink();
  /// Makes the file complete in itself, with no write-ahead log, for handing on. Nobody else may
  /// have it open.
  void seal();

 private:
  void guarded(const std::function<void()>& body) const;

  std::filesystem::path path_;
  std::mutex writer_mutex_;
  std::unique_ptr<Connection> writer_;  // guarded by writer_mutex_; null if read-only
  std::mutex readers_mutex_;
  std::vector<std::unique_ptr<Connection>> idle_readers_;  // guarded by readers_mutex_
};

}  // namespace rwz::storage
