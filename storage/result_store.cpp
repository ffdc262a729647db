#include "storage/result_store.hpp"

#include <zlib.h>

#include "storage/connection.hpp"

namespace rwz::storage {
namespace {

constexpr size_t batch_entries = 500;
constexpr size_t batch_bytes = 4 << 20;

// From a row that starts: key, solver, user, job, created, used, cpu_seconds, checksum, payload.
Entry entry_of(const SQLite::Statement& row) {
  return {row.getColumn(0).getString(), row.getColumn(1).getInt(),   row.getColumn(2).getString(),
          row.getColumn(3).getString(), row.getColumn(4).getInt64(), row.getColumn(5).getInt64(),
          row.getColumn(6).getDouble(), row.getColumn(7).getUInt(),  row.getColumn(8).getString()};
}

std::optional<Entry> find_intact(Connection& connection, const std::string& key) {
  SQLite::Statement& row = connection.query(
      "SELECT key, solver, user, job, created, used, cpu_seconds, checksum, payload FROM results "
      "WHERE key = ?",
      key);
  if (!row.executeStep()) return std::nullopt;
  Entry entry = entry_of(row);
  row.reset();
  // A damaged index could lead to another key's row.
  if (entry.key != key || !entry.intact()) return std::nullopt;
  return entry;
}

void insert(Connection& writer, const Entry& entry) {
  writer
      .query(
          "INSERT OR REPLACE INTO results (key, solver, user, job, created, used, cpu_seconds, "
          "checksum, payload) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
          entry.key, entry.solver, entry.user, entry.job, entry.created, entry.used,
          entry.cpu_seconds, entry.checksum, Blob{entry.payload})
      .exec();
}

std::int64_t evict(Connection& writer, std::int64_t bytes) {
  std::int64_t removed = 0;
  while (writer.bytes_in_use() > bytes) {
    const int count = writer
                          .query(
                              "DELETE FROM results WHERE id IN (SELECT id FROM results ORDER BY "
                              "used, id LIMIT 4)")
                          .exec();
    if (count == 0) break;
    removed += count;
  }
  return removed;
}

}  // namespace

std::uint32_t Entry::expected_checksum() const {
  uLong sum = 0;
  for (const std::string* part : {&key, &payload}) {
    sum = crc32_z(sum, reinterpret_cast<const Bytef*>(part->data()), part->size());
  }
  return static_cast<std::uint32_t>(sum);
}

std::optional<Entry> ResultStore::find(const std::string& key) const {
  std::optional<Entry> entry;
  database_.read([&](Connection& reader) { entry = find_intact(reader, key); });
  return entry;
}

bool ResultStore::contains(const std::string& key) const {
  bool found = false;
  database_.read([&](Connection& reader) {
    found = reader.number("SELECT 1 FROM results WHERE key = ?", key) == 1;
  });
  return found;
}

void ResultStore::apply(const Changes& changes) {
  database_.write([&](Connection& writer) {
    for (const std::string& prefix : changes.erased_prefixes) {
      writer.query("DELETE FROM results WHERE key >= ? AND key < ?", prefix, prefix + '\x7f')
          .exec();
    }
    for (const Entry& entry : changes.entries) insert(writer, entry);
    for (const std::string& key : changes.used_keys) {
      writer.query("UPDATE results SET used = ? WHERE key = ?", now(), key).exec();
    }
    if (max_bytes_ > 0) evict(writer, max_bytes_);
  });
}

void ResultStore::for_each(const std::function<bool(Entry&)>& visit) const {
  std::optional<std::string> after;
  while (true) {
    std::vector<Entry> batch;
    database_.read([&](Connection& reader) {
      SQLite::Statement& row = reader.query(
          "SELECT key, solver, user, job, created, used, cpu_seconds, checksum, payload FROM "
          "results WHERE key >= ? ORDER BY key",
          after.value_or(""));
      for (size_t bytes = 0;
           batch.size() < batch_entries && bytes < batch_bytes && row.executeStep();) {
        Entry entry = entry_of(row);
        if (after && entry.key <= *after) continue;
        bytes += entry.payload.size();
        batch.push_back(std::move(entry));
      }
    });
    if (batch.empty()) return;
    after = batch.back().key;
    for (Entry& entry : batch) {
      if (!visit(entry)) return;
    }
  }
}

std::int64_t ResultStore::count() const {
  std::int64_t count = 0;
  database_.read(
      [&](Connection& reader) { count = reader.number("SELECT count(*) FROM results"); });
  return count;
}

std::vector<Usage> ResultStore::usage() const {
  std::vector<Usage> groups;
  database_.read([&](Connection& reader) {
    SQLite::Statement& row = reader.query(
        "SELECT user, solver, count(*), sum(length(payload)), sum(cpu_seconds) FROM results GROUP "
        "BY user, solver");
    while (row.executeStep()) {
      groups.push_back({row.getColumn(0).getString(), row.getColumn(1).getInt(),
                        row.getColumn(2).getInt64(), row.getColumn(3).getInt64(),
                        row.getColumn(4).getDouble()});
    }
  });
  return groups;
}

std::int64_t ResultStore::merge(const ResultStore& source) {
  std::int64_t added = 0;
  database_.write(
      [&](Connection& writer) {
        source.for_each([&](Entry& entry) {
          if (!find_intact(writer, entry.key)) {
            entry.used = now();
            insert(writer, entry);
            ++added;
          }
          return true;
        });
        if (max_bytes_ > 0) evict(writer, max_bytes_);
      },
      Database::Commit::synced);
  return added;
}

std::int64_t ResultStore::remove_if(const std::function<bool(const Entry&)>& doomed) {
  std::int64_t removed = 0;
  std::vector<std::string> keys;
  const auto flush = [&] {
    database_.write([&](Connection& writer) {
      for (const std::string& key : keys)
        removed += writer.query("DELETE FROM results WHERE key = ?", key).exec();
    });
    keys.clear();
  };
  for_each([&](const Entry& entry) {
    if (doomed(entry)) keys.push_back(entry.key);
    if (keys.size() == batch_entries) flush();
    return true;
  });
  flush();
  return removed;
}

std::int64_t ResultStore::evict_to(std::int64_t bytes) {
  std::int64_t removed = 0;
  database_.write([&](Connection& writer) { removed = evict(writer, bytes); });
  return removed;
}

}  // namespace rwz::storage
