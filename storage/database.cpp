#include "storage/database.hpp"

#include <fmt/core.h>
#include <sqlite3.h>
#include <unistd.h>

#include <chrono>
#include <thread>

#include "storage/connection.hpp"

namespace rwz::storage {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t application_id = 0x72777a63;  // "rwzc"
constexpr size_t max_idle_readers = 8;

std::unique_ptr<Connection> open_reader(const fs::path& path) {
  auto connection =
      std::make_unique<Connection>(path, SQLite::OPEN_READONLY | SQLite::OPEN_NOMUTEX);
  connection->execute("PRAGMA trusted_schema = OFF");
  return connection;
}

// The schema version of a file that is ours; 0 for an empty one.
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
  if (!empty && (id != application_id || version < 1)) {
    throw StorageError(fmt::format(
        "{} is another program's database, not an rwz cache; name another file", path.string()));
  }
  if (version > static_cast<std::int64_t>(newest)) {
    throw StorageError(fmt::format(
        "{} has schema version {}, newer than this rwz's {}; upgrade rwz or name another file",
        path.string(), version, newest));
  }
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

std::int64_t now() {
  return std::chrono::system_clock::to_time_t(std::chrono::system_clock::now());
}

Database::Database(const fs::path& path, Access access, std::span<const char* const> scripts)
    : path_(fs::absolute(path)) {
  std::error_code error;
  const fs::file_status status = fs::status(path_, error);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    throw StorageError(fmt::format("{} is not a regular file; name a cache file", path_.string()));
  }
  if (access == Access::read_only) {
    if (!fs::exists(status)) throw StorageError(fmt::format("{} does not exist", path_.string()));
    read([&](Connection& reader) {
      if (checked_version(reader, path_, scripts.size()) == 0) {
        throw StorageError(fmt::format("{} is empty, not an rwz cache", path_.string()));
      }
    });
    return;
  }
  require_writable(path_);
  std::int64_t version = 0;
  guarded([&] {
    // SQLite takes a file of one byte for an empty database, and would write over it.
    if (fs::file_size(path_, error) == 1) throw SQLite::Exception("", SQLITE_NOTADB);
    writer_ = std::make_unique<Connection>(
        path_, SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE | SQLite::OPEN_NOMUTEX);
    version = checked_version(*writer_, path_, scripts.size());
    // A new file is synced once, as it enters WAL mode.
    if (version == 0)
      writer_->execute(
          "PRAGMA synchronous = OFF; PRAGMA auto_vacuum = INCREMENTAL; PRAGMA synchronous = FULL");
    enter_wal_mode(*writer_);
    writer_->execute("PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 8388608");
  });
  if (version == static_cast<std::int64_t>(scripts.size())) return;
  write([&](Connection& writer) {
    for (const char* script : scripts.subspan(checked_version(writer, path_, scripts.size()))) {
      writer.execute(script);
    }
    writer.execute(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}",
                               application_id, scripts.size()));
  });
}

// The writer closes last, as only it can fold the write-ahead log into the file.
Database::~Database() { idle_readers_.clear(); }

void Database::guarded(const std::function<void()>& body) const {
  try {
    body();
  } catch (const SQLite::Exception& error) {
    const std::string file = path_.string();
    switch (error.getErrorCode()) {
      case SQLITE_FULL:
        throw StorageError(
            fmt::format("the disk that holds {} is full; free some space or prune the cache", file),
            true);
      case SQLITE_IOERR:
        throw StorageError(
            fmt::format("cannot read or write {}: its disk is full, over quota or failing", file),
            true);
      case SQLITE_NOTADB:
        throw StorageError(
            fmt::format("{} is not a database; move it away or name another file", file));
      case SQLITE_CORRUPT:
        throw StorageError(
            fmt::format("{} is damaged; restore a backup, or move it away to start afresh", file));
      case SQLITE_BUSY:
        throw StorageError(
            fmt::format("{} is locked by another process; try again when it has finished", file));
      default:
        throw StorageError(fmt::format(
            "cannot use {}: {}; check its permissions or name another file", file, error.what()));
    }
  }
}

void Database::read(const std::function<void(Connection&)>& body) {
  std::unique_ptr<Connection> reader;
  if (const std::lock_guard lock(readers_mutex_); !idle_readers_.empty()) {
    reader = std::move(idle_readers_.back());
    idle_readers_.pop_back();
  }
  guarded([&] {
    if (!reader) reader = open_reader(path_);
    body(*reader);
  });
  reader->finish_statements();
  const std::lock_guard lock(readers_mutex_);
  if (idle_readers_.size() < max_idle_readers) idle_readers_.push_back(std::move(reader));
}

void Database::write(const std::function<void(Connection&)>& body, Commit commit) {
  const std::lock_guard lock(writer_mutex_);
  if (!writer_) throw StorageError(fmt::format("{} is open for reading only", path_.string()));
  guarded([&] {
    writer_->execute(commit == Commit::synced ? "PRAGMA synchronous = FULL"
                                              : "PRAGMA synchronous = NORMAL");
    writer_->execute("BEGIN IMMEDIATE");
    try {
      body(*writer_);
      writer_->finish_statements();
      writer_->execute("COMMIT");
    } catch (...) {
      writer_->finish_statements();
      writer_->query("ROLLBACK").tryExecuteStep();  // fails where SQLite has rolled back by itself
      throw;
    }
  });
}

std::int64_t Database::bytes_in_use() {
  std::int64_t bytes = 0;
  read([&](Connection& reader) { bytes = reader.bytes_in_use(); });
  return bytes;
}

std::vector<std::string> Database::structural_problems() {
  std::vector<std::string> problems;
  read([&](Connection& reader) {
    for (SQLite::Statement& row = reader.query("PRAGMA integrity_check"); row.executeStep();) {
      if (const std::string text = row.getColumn(0).getString(); text != "ok")
        problems.push_back(text);
    }
  });
  return problems;
}

void Database::copy_to(const fs::path& target) {
  read([&](Connection& reader) {
    reader.query("VACUUM INTO ?", fs::absolute(target).string()).exec();
  });
}

void Database::shrink() {
  write([](Connection& writer) { writer.execute("PRAGMA incremental_vacuum"); });
}

void Database::seal() {
  const std::scoped_lock lock(writer_mutex_, readers_mutex_);
  idle_readers_.clear();
  guarded([&] { writer_->execute("PRAGMA journal_mode = DELETE"); });
}

}  // namespace rwz::storage
