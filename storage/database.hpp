// The SQLite file that holds results, jobs, trajectories and tokens. docs/storage.md describes its
// format.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "storage/lock_file.hpp"
#include "storage/reserve.hpp"
#include "storage/storage_error.hpp"

namespace rwz::storage {

/// Script n takes a file from schema version n to n + 1.
std::span<const char* const> migrations();

/// Seconds since 1970.
std::int64_t now();

class Connection;
class FileIdentity;

/// What a write may take of a disk that is nearly full.
enum class Need {
  result,     ///< nothing of the reserve: it can be computed again
  record,     ///< half of the reserve
  essential,  ///< all of it
};

struct WriteOptions {
  Need need = Need::essential;
  std::int64_t bytes = 0;  ///< about what a result adds
  /// A commit always survives the process being killed. A synced one also survives a power cut.
  bool synced = false;
  /// It is one of many in a row, between which others must get their turn.
  bool batch = false;
};

/// Safe to share between threads, and the file between processes on one machine. Readers never wait
/// for a writer. Every method throws StorageError, unless it says otherwise.
class Database {
 public:
  enum class Access {
    read_write,
    serving,    ///< the same, for a group: with the whole reserve from the start
    read_only,  ///< of a file that may be someone else's, and of any released version
    scratch,    ///< of a file that nobody else knows of; it is complete in itself after each write
  };

  /// For writing, creates or migrates the file. One that is not ours, is read-only or is from a
  /// newer version is refused untouched.
  explicit Database(const std::filesystem::path& path, Access access = Access::read_write,
                    std::span<const char* const> scripts = migrations());
  ~Database();
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// These two require access for writing, and not to a scratch file.
  [[nodiscard]] LockFile& locks() { return *locks_; }
  [[nodiscard]] double free_bytes() const { return reserve_->free_bytes(); }

  void read(const std::function<void(Connection&)>& body);
  /// One transaction, rolled back if `body` throws. On a full disk `body` may be run again.
  void write(const std::function<void(Connection&)>& body, const WriteOptions& options = {});
  /// How many rows one transaction may change, and still be sure to fit in the reserve.
  [[nodiscard]] int batch_rows() const;

  /// The size of the file less its free pages.
  std::int64_t bytes_in_use();
  /// What SQLite's own check of the file's structure finds; empty if all is well.
  std::vector<std::string> structural_problems();
  /// Gives free pages back to the file system.
  void shrink();
  /// A consistent copy of the file, in pieces, while others go on writing. It needs no room on the
  /// disk, and copies damage as it is.
  void copy_out(const std::function<void(std::string)>& sink);

  /// Why results cannot be stored now; empty if they can. Does not throw.
  std::string problem();
  /// Throws if the file has been deleted, moved or replaced. Every write checks this.
  void require_in_place();
  /// Ends the use of a file that is no longer in place, so that others can open what is there now.
  /// With `rescue`, a deleted file is copied back first, and the copy's name is returned.
  std::filesystem::path let_go(bool rescue);

 private:
  void open_for_writing(std::span<const char* const> scripts);
  void migrate(std::span<const char* const> scripts);
  void transact(const std::function<void(Connection&)>& body, const WriteOptions& options);
  void with_reserve(Need need, const std::function<void()>& action);
  bool has_room(Connection& connection, std::int64_t bytes);
  void note(const StorageError& error);

  std::filesystem::path path_;
  std::unique_ptr<LockFile> locks_;  // these three are null for a read-only or scratch file
  std::unique_ptr<Reserve> reserve_;
  std::unique_ptr<FileIdentity> identity_;
  bool read_only_;
  std::mutex writer_mutex_;
  std::unique_ptr<Connection> writer_;  // guarded by writer_mutex_; reads too, without identity_
  double batch_seconds_ = 0;            // guarded by writer_mutex_; since the last pause
  std::mutex mutex_;
  std::vector<std::unique_ptr<Connection>> idle_readers_;  // guarded by mutex_
  std::optional<StorageError> failure_;                    // guarded by mutex_
  std::int64_t refused_bytes_ = 0;  // guarded by mutex_; of the last result, if it had no room
};

}  // namespace rwz::storage
