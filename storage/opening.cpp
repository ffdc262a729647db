#include "storage/opening.hpp"

#include <fmt/format.h>
#include <sqlite3.h>
#include <unistd.h>

#include <chrono>
#include <thread>

#include "storage/descriptor.hpp"
#include "storage/storage_error.hpp"

namespace rwz::storage {
namespace {

namespace fs = std::filesystem;

std::string uri_of(const fs::path& path, std::string_view parameters) {
  std::string uri = "file://";
  for (const char c : path.string()) {
    uri += c == '%' || c == '?' || c == '#' ? fmt::format("%{:02x}", static_cast<int>(c))
                                            : std::string(1, c);
  }
  return uri.append("?").append(parameters);
}

// SQLite does not wait for the lock that this needs, so processes that start together take turns.
void enter_wal_mode(Connection& connection) {
  for (int attempt = 0;; ++attempt) {
    try {
      return connection.execute("PRAGMA journal_mode = WAL");
    } catch (const SQLite::Exception& error) {
      if (error.getErrorCode() != SQLITE_BUSY || attempt == 1000) throw;
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
  }
}

}  // namespace

void require_ours(const fs::path& path, std::int64_t id, std::int64_t version, size_t newest) {
  if (id != application_id || version < 1) {
    throw StorageError(fmt::format(
        "{} is another program's database, not an rwz cache; name another file", path.string()));
  }
  if (version > static_cast<std::int64_t>(newest)) {
    throw StorageError(fmt::format(
        "{} has schema version {}, newer than this rwz's {}; upgrade rwz or name another file",
        path.string(), version, newest));
  }
}

std::int64_t checked_version(Connection& connection, const fs::path& path, size_t newest) {
  // One statement, so that all three are from before or after another process has set the file up.
  SQLite::Statement& row = connection.query(
      "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) "
      "FROM pragma_application_id, pragma_user_version");
  row.executeStep();
  const std::int64_t id = row.getColumn(0).getInt64();
  const std::int64_t version = row.getColumn(1).getInt64();
  const bool empty = id == 0 && version == 0 && row.getColumn(2).getInt() == 0;
  row.reset();
  if (!empty) require_ours(path, id, version, newest);
  return version;
}

void require_writable(const fs::path& path) {
  std::error_code error;
  const fs::path folder = path.parent_path();
  fs::create_directories(folder, error);
  if (error) {
    throw StorageError(fmt::format("cannot create the folder {}: {}; name another cache file",
                                   folder.string(), error.message()));
  }
  // The bits count even for root, whom access() lets write anywhere.
  constexpr auto write_bits =
      fs::perms::owner_write | fs::perms::group_write | fs::perms::others_write;
  for (const fs::path& needed : {path, folder}) {
    const fs::file_status status = fs::status(needed, error);
    if (fs::exists(status) && ((status.permissions() & write_bits) == fs::perms::none ||
                               access(needed.c_str(), W_OK) != 0)) {
      throw StorageError(fmt::format("{} is read-only; make it writable or name another cache file",
                                     needed.string()));
    }
  }
}

std::unique_ptr<Connection> open_writer(const fs::path& path, size_t newest) {
  // SQLite takes a file of one byte for an empty database, and would write over it.
  if (std::error_code error; fs::file_size(path, error) == 1)
    throw SQLite::Exception("", SQLITE_NOTADB);
  auto writer = std::make_unique<Connection>(path, SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE);
  // A new file is synced once, as it enters WAL mode.
  if (checked_version(*writer, path, newest) == 0) {
    writer->execute(
        "PRAGMA synchronous = OFF; PRAGMA auto_vacuum = INCREMENTAL; PRAGMA synchronous = FULL");
  }
  enter_wal_mode(*writer);
  // Wiping what is deleted would write all of it to the log.
  writer->execute(
      "PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 8388608; "
      "PRAGMA secure_delete = OFF");
  return writer;
}

std::unique_ptr<Connection> open_reader(const fs::path& path) {
  auto reader = std::make_unique<Connection>(path, SQLite::OPEN_READONLY);
  reader->execute("PRAGMA trusted_schema = OFF");
  return reader;
}

std::unique_ptr<Connection> open_visitor(const fs::path& path) {
  std::error_code error;
  // SQLite deletes a log that it finds beside an empty file.
  const bool log = fs::exists(beside(path, "-wal"), error) && fs::file_size(path, error) > 0;
  const bool index = fs::exists(beside(path, "-shm"), error);
  // A log without its index is read through an index in memory, which needs the exclusive mode.
  auto visitor = std::make_unique<Connection>(uri_of(path, !log    ? "immutable=1"
                                                           : index ? "readonly_shm=1"
                                                                   : "vfs=unix-none"),
                                              SQLite::OPEN_READONLY | SQLite::OPEN_URI);
  visitor->leave_log_on_close();
  if (log && !index) visitor->execute("PRAGMA locking_mode = EXCLUSIVE");
  visitor->execute("PRAGMA trusted_schema = OFF");
  return visitor;
}

std::unique_ptr<Connection> open_scratch(const fs::path& path) {
  auto writer =
      std::make_unique<Connection>(uri_of(path, "vfs=unix-none"),
                                   SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE | SQLite::OPEN_URI);
  writer->execute(
      "PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF; PRAGMA auto_vacuum = INCREMENTAL");
  return writer;
}

}  // namespace rwz::storage
