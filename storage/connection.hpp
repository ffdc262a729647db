// One SQLite connection with its prepared statements. For use inside storage/ only.
#pragma once

#include <SQLiteCpp/Database.h>
#include <SQLiteCpp/Statement.h>

#include <filesystem>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace rwz::storage {

struct Blob {
  std::string_view bytes;
};

/// Serves one thread at a time.
class Connection {
 public:
  Connection(const std::filesystem::path& path, int flags);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() = default;

  /// The statement for a literal SQL text, with these values bound. Users' text only ever enters
  /// SQL as such a value.
  template <class... Values>
  SQLite::Statement& query(const char* sql, const Values&... values) {
    SQLite::Statement& statement = statements_.try_emplace(sql, database_, sql).first->second;
    statement.tryReset();
    [[maybe_unused]] int index = 0;
    (bind(statement, ++index, values), ...);
    return statement;
  }

  /// The first column of the first row.
  template <class... Values>
  std::int64_t number(const char* sql, const Values&... values) {
    SQLite::Statement& statement = query(sql, values...);
    const std::int64_t result = statement.executeStep() ? statement.getColumn(0).getInt64() : 0;
    statement.tryReset();
    return result;
  }

  void execute(const std::string& script) { database_.exec(script); }

  std::int64_t bytes() { return number("PRAGMA page_count") * number("PRAGMA page_size"); }
  std::int64_t bytes_in_use() {
    return bytes() - number("PRAGMA freelist_count") * number("PRAGMA page_size");
  }

  /// Copies the write-ahead log into the file, so that the log can start again, or be cut to
  /// nothing. It waits only briefly for others, and gives false if it could not finish.
  bool checkpoint(bool cut);
  /// Closing then leaves the file and its log as they are.
  void leave_log_on_close();

  /// Bytes of the file itself, past SQLite's cache and the log. False if it ends before them.
  bool read_raw(std::int64_t offset, std::span<char> bytes);
  /// How many frames of the log are committed. Requires a transaction.
  std::uint32_t committed_frames();

  /// A statement left mid-way would pin an old snapshot.
  void finish_statements() noexcept {
    for (auto& [sql, statement] : statements_) statement.tryReset();
  }

 private:
  static void bind(SQLite::Statement& statement, int index, const Blob& blob) {
    statement.bind(index, blob.bytes.empty() ? "" : blob.bytes.data(),
                   static_cast<int>(blob.bytes.size()));
  }
  template <class Value>
  static void bind(SQLite::Statement& statement, int index, const Value& value) {
    statement.bind(index, value);
  }

  SQLite::Database database_;
  std::map<const char*, SQLite::Statement> statements_;
  int patience_ms_ = 30'000;  // for another's lock
};

/// Runs `body`, and turns SQLite's exceptions into a StorageError about this file.
void guarded(const std::filesystem::path& file, const std::function<void()>& body);

[[noreturn]] void throw_full(const std::filesystem::path& file);

}  // namespace rwz::storage
