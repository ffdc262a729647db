#include "storage/connection.hpp"

#include <fmt/format.h>
#include <sqlite3.h>

#include <chrono>
#include <thread>
#include <utility>

#include "storage/storage_error.hpp"

namespace rwz::storage {
namespace {

sqlite3_file* file_of(sqlite3* handle) {
  sqlite3_file* file = nullptr;
  sqlite3_file_control(handle, "main", SQLITE_FCNTL_FILE_POINTER, static_cast<void*>(&file));
  return file;
}

}  // namespace

Connection::Connection(const std::filesystem::path& path, int flags)
    : database_(path.string(), flags | SQLite::OPEN_NOMUTEX) {
  // SQLite's own handler sleeps ever longer, and would miss the gaps between another's batches.
  sqlite3_busy_handler(
      database_.getHandle(),
      [](void* patience, int waited) {
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
        return waited < *static_cast<int*>(patience) ? 1 : 0;
      },
      &patience_ms_);
}

bool Connection::checkpoint(bool cut) {
  const int usual = std::exchange(patience_ms_, 100);
  const int status = sqlite3_wal_checkpoint_v2(
      database_.getHandle(), nullptr, cut ? SQLITE_CHECKPOINT_TRUNCATE : SQLITE_CHECKPOINT_RESTART,
      nullptr, nullptr);
  patience_ms_ = usual;
  if (status != SQLITE_OK && status != SQLITE_BUSY) throw SQLite::Exception("checkpoint", status);
  return status == SQLITE_OK;
}

void Connection::leave_log_on_close() {
  sqlite3_db_config(database_.getHandle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
}

bool Connection::read_raw(std::int64_t offset, std::span<char> bytes) {
  sqlite3_file* file = file_of(database_.getHandle());
  return file->pMethods->xRead(file, bytes.data(), static_cast<int>(bytes.size()), offset) ==
         SQLITE_OK;
}

std::uint32_t Connection::committed_frames() {
  // The fifth word of the log's index: https://sqlite.org/walformat.html
  sqlite3_file* file = file_of(database_.getHandle());
  volatile void* index = nullptr;
  file->pMethods->xShmMap(file, 0, 32768, 0, &index);
  if (index == nullptr) throw SQLite::Exception("the log has no index", SQLITE_IOERR);
  return static_cast<volatile std::uint32_t*>(index)[4];
}

void throw_full(const std::filesystem::path& file) {
  throw StorageError(
      fmt::format("the disk that holds {} is full; free some space or run rwz cache prune",
                  file.string()),
      StorageError::Cause::full);
}

void guarded(const std::filesystem::path& file, const std::function<void()>& body) {
  using Cause = StorageError::Cause;
  try {
    body();
  } catch (const SQLite::Exception& error) {
    const std::string name = file.string();
    switch (error.getErrorCode() & 0xff) {
      case SQLITE_FULL:
        throw_full(file);
      case SQLITE_IOERR:
        throw StorageError(
            fmt::format("cannot read or write {}: its disk is full, over quota or failing", name),
            Cause::full);
      case SQLITE_NOTADB:
        throw StorageError(fmt::format("{} is not a database; name another file or, if it was a "
                                       "cache, run rwz cache repair on it",
                                       name),
                           Cause::damaged);
      case SQLITE_CORRUPT:
        throw StorageError(
            fmt::format("{0} is damaged; stop what uses it, and run rwz cache repair --cache {0}",
                        name),
            Cause::damaged);
      case SQLITE_BUSY:
        throw StorageError(
            fmt::format("{} is locked by another process; try again when it has finished", name));
      default:
        throw StorageError(fmt::format(
            "cannot use {}: {}; check its permissions or name another file", name, error.what()));
    }
  }
}

}  // namespace rwz::storage
