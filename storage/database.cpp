#include "storage/database.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <sstream>
#include <thread>

#include "storage/file_identity.hpp"
#include "storage/opening.hpp"

namespace rwz::storage {
namespace {

using Cause = StorageError::Cause;

constexpr size_t max_idle_readers = 8;
constexpr std::int64_t first_spending = 64 << 10;  // of the reserve; it doubles with each attempt
constexpr double longest_batches = 0.02;           // seconds, before others get a turn

}  // namespace

std::int64_t now() {
  return std::chrono::system_clock::to_time_t(std::chrono::system_clock::now());
}

Database::Database(const std::filesystem::path& path, Access access,
                   std::span<const char* const> scripts)
    : path_(absolute(path)), read_only_(access == Access::read_only) {
  std::error_code error;
  const std::filesystem::file_status file = status(path_, error);
  if (exists(file) && !is_regular_file(file)) {
    throw StorageError(fmt::format("{} is not a regular file; name a cache file", path_.string()));
  }
  if (read_only_) {
    if (!exists(file)) throw StorageError(fmt::format("{} does not exist", path_.string()));
    guarded(path_, [&] {
      writer_ = open_visitor(path_);
      if (checked_version(*writer_, path_, scripts.size()) == 0)
        throw StorageError(fmt::format("{} is empty, not an rwz cache", path_.string()));
    });
  } else if (access == Access::scratch) {
    guarded(path_, [&] { writer_ = open_scratch(path_); });
    migrate(scripts);
  } else {
    require_writable(path_);
    locks_ = std::make_unique<LockFile>(path_);
    reserve_ = std::make_unique<Reserve>(path_, access == Access::serving);
    locks_->alone([&] { open_for_writing(scripts); });
  }
}

void Database::open_for_writing(std::span<const char* const> scripts) {
  guarded(path_, [&] { FileIdentity::clear_the_way(path_, *locks_); });
  std::int64_t version = 0;
  with_reserve(Need::essential, [&] {
    std::unique_ptr<Connection> writer = open_writer(path_, scripts.size());
    version = checked_version(*writer, path_, scripts.size());  // this read opens the log
    // The reserve must have room to fold the log into the file.
    writer->execute(fmt::format("PRAGMA wal_autocheckpoint = {}",
                                std::clamp<std::int64_t>(reserve_->largest() >> 14, 8, 1000)));
    identity_ = std::make_unique<FileIdentity>(path_);
    writer_ = std::move(writer);
  });
  locks_->hold(identity_->generation());
  if (version != std::ssize(scripts)) migrate(scripts);
  reserve_->leaves_room_for(0);
}

void Database::migrate(std::span<const char* const> scripts) {
  write([&](Connection& writer) {
    for (const char* script : scripts.subspan(checked_version(writer, path_, scripts.size()))) {
      writer.execute(script);
    }
    writer.execute(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}",
                               application_id, scripts.size()));
  });
}

// The writer closes last, as only it can fold the write-ahead log into the file.
Database::~Database() {
  idle_readers_.clear();
  if (identity_ && identity_->fate() != FileIdentity::Fate::in_place) let_go(false);
}

void Database::read(const std::function<void(Connection&)>& body) {
  if (!identity_) {
    const std::lock_guard lock(writer_mutex_);
    guarded(path_, [&] { body(*writer_); });
    return writer_->finish_statements();
  }
  std::unique_ptr<Connection> reader;
  if (const std::lock_guard lock(mutex_); !idle_readers_.empty()) {
    reader = std::move(idle_readers_.back());
    idle_readers_.pop_back();
  }
  try {
    if (!reader) require_in_place();
    guarded(path_, [&] {
      if (!reader) reader = open_reader(path_);
      body(*reader);
    });
  } catch (const StorageError& error) {
    require_in_place();  // which would explain it
    if (error.cause() == Cause::damaged) note(error);
    throw;
  }
  reader->finish_statements();
  const std::lock_guard lock(mutex_);
  if (idle_readers_.size() < max_idle_readers) idle_readers_.push_back(std::move(reader));
}

void Database::write(const std::function<void(Connection&)>& body, const WriteOptions& options) {
  if (read_only_) throw StorageError(fmt::format("{} is open for reading only", path_.string()));
  std::unique_lock lock(writer_mutex_);
  const auto start = std::chrono::steady_clock::now();
  try {
    with_reserve(options.need, [&] { transact(body, options); });
  } catch (const StorageError& error) {
    // Where the disk can be seen to be full, problem() looks for itself.
    if (error.full() && reserve_ && !reserve_->leaves_room_for(4 * options.bytes)) throw;
    if (error.cause() != Cause::other) note(error);
    throw;
  }
  require_in_place();
  if (const std::lock_guard state(mutex_); options.need == Need::result) {
    if (failure_ && failure_->full()) failure_.reset();
    refused_bytes_ = 0;
  }
  if (!options.batch || !identity_) return;
  batch_seconds_ += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  if (batch_seconds_ < longest_batches) return;
  batch_seconds_ = 0;
  lock.unlock();
  std::this_thread::sleep_for(std::chrono::milliseconds(3));
}

void Database::transact(const std::function<void(Connection&)>& body, const WriteOptions& options) {
  require_in_place();
  if (identity_)
    writer_->execute(options.synced ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL");
  writer_->execute("BEGIN IMMEDIATE");
  try {
    if (options.need == Need::result && !has_room(*writer_, options.bytes)) {
      const std::lock_guard lock(mutex_);
      refused_bytes_ = options.bytes;
      throw_full(path_);
    }
    body(*writer_);
    writer_->finish_statements();
    writer_->execute("COMMIT");
  } catch (...) {
    writer_->finish_statements();
    writer_->query("ROLLBACK").tryExecuteStep();  // fails where SQLite has rolled back by itself
    throw;
  }
}

// A result is written twice, to the log and then to the file, and the file may have yet to grow by
// what is in the log already.
bool Database::has_room(Connection& connection, std::int64_t bytes) {
  std::error_code error;
  const std::int64_t owed = connection.bytes() - static_cast<std::int64_t>(file_size(path_, error));
  return !reserve_ || reserve_->leaves_room_for(std::max<std::int64_t>(owed, 0) + 2 * bytes);
}

void Database::with_reserve(Need need, const std::function<void()>& action) {
  for (std::int64_t spending = 0;; spending = std::max(2 * spending, first_spending)) {
    try {
      return guarded(path_, action);
    } catch (const StorageError& error) {
      if (!error.full() || !reserve_) throw;
      if (spending > 0 && (need == Need::result || spending > 4 * reserve_->largest() ||
                           !reserve_->spend(spending, need == Need::record ? 0.5 : 0)))
        throw;
    }
    // The log's own space can be used again, once the file has all that is in it.
    try {
      if (writer_) writer_->checkpoint(false);
    } catch (const SQLite::Exception&) {  // the next attempt will say why
    }
  }
}

// A changed row can touch a page of its table, of each index and of the map of pages.
int Database::batch_rows() const {
  return reserve_ ? static_cast<int>(std::clamp<std::int64_t>(reserve_->largest() >> 16, 4, 200))
                  : 2000;
}

void Database::note(const StorageError& error) {
  const std::lock_guard lock(mutex_);
  if (!failure_ || failure_->full() || error.cause() == Cause::replaced) failure_ = error;
}

void Database::require_in_place() {
  if (!identity_) return;
  if (const std::lock_guard lock(mutex_); failure_ && failure_->cause() == Cause::replaced)
    throw StorageError(*failure_);
  if (identity_->fate() == FileIdentity::Fate::in_place) return;
  const StorageError error(
      fmt::format("{} was deleted, moved or replaced while it was in use", path_.string()),
      Cause::replaced);
  note(error);
  throw StorageError(error);
}

std::string Database::problem() {
  try {
    require_in_place();
    std::unique_lock lock(mutex_);
    if (failure_) return failure_->what();
    const std::int64_t bytes = refused_bytes_;
    lock.unlock();
    bool room = false;
    read([&](Connection& reader) { room = has_room(reader, bytes); });
    if (!room) throw_full(path_);
  } catch (const StorageError& error) {
    return error.what();
  }
  return "";
}

std::int64_t Database::bytes_in_use() {
  std::int64_t bytes = 0;
  read([&](Connection& reader) { bytes = reader.bytes_in_use(); });
  return bytes;
}

std::vector<std::string> Database::structural_problems() {
  std::vector<std::string> problems;
  try {
    read([&](Connection& reader) {
      for (SQLite::Statement& row = reader.query("PRAGMA integrity_check"); row.executeStep();) {
        std::istringstream lines(row.getColumn(0).getString());
        for (std::string line; getline(lines, line);) {
          if (line != "ok" && !line.starts_with("*** in database")) problems.push_back(line);
        }
      }
    });
  } catch (const StorageError& error) {
    if (error.cause() != Cause::damaged) throw;
    problems.emplace_back("the check of the structure stopped at a page that cannot be read");
  }
  return problems;
}

void Database::shrink() {
  const std::string step = fmt::format("PRAGMA incremental_vacuum({})", batch_rows());
  for (bool more = true; more;) {
    write(
        [&](Connection& writer) {
          const std::int64_t before = writer.bytes();
          writer.execute(step);
          more = writer.bytes() < before;
        },
        {.batch = true});
  }
  const std::lock_guard lock(writer_mutex_);
  with_reserve(Need::essential, [&] { writer_->checkpoint(true); });
}

}  // namespace rwz::storage
