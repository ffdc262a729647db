#include "storage/result_store.hpp"

#include <zlib.h>

#include <utility>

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

std::int64_t stored_bytes(std::span<const Entry> entries) {
  std::int64_t bytes = 0;
  for (const Entry& entry : entries)
    bytes += std::ssize(entry.payload) + 2 * std::ssize(entry.key) + 100;
  return bytes;
}

// Toward that size, by at most `rows`.
int evict(Connection& writer, std::int64_t bytes, int rows) {
  const std::int64_t exempt = writer.number("SELECT job_bytes + trajectory_bytes FROM totals");
  int removed = 0;
  while (removed < rows && writer.bytes_in_use() - exempt > bytes) {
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

// What a merge has added. A row's id can come back with another entry.
struct AddedRow {
  std::int64_t id;
  std::uint32_t checksum;
};

void take_out(Database& database, std::span<const AddedRow> rows) {
  while (!rows.empty()) {
    const auto batch = rows.first(std::min<size_t>(rows.size(), database.batch_rows()));
    database.write(
        [&](Connection& writer) {
          for (const AddedRow& row : batch)
            writer.query("DELETE FROM results WHERE id = ? AND checksum = ?", row.id, row.checksum)
                .exec();
        },
        {.batch = true});
    rows = rows.subspan(batch.size());
  }
  database.shrink();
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

void ResultStore::erase_prefix(const std::string& prefix) {
  for (int erased = 1; erased > 0;) {
    database_.write(
        [&](Connection& writer) {
          erased = writer
                       .query(
                           "DELETE FROM results WHERE id IN (SELECT id FROM results WHERE key >= ? "
                           "AND key < ? LIMIT ?)",
                           prefix, prefix + '\x7f', database_.batch_rows())
                       .exec();
        },
        {.batch = true});
  }
}

void ResultStore::apply(const Changes& changes) {
  for (const std::string& prefix : changes.erased_prefixes) erase_prefix(prefix);
  if (changes.entries.empty() && changes.used_keys.empty()) return;
  int evicted = 0;
  database_.write(
      [&](Connection& writer) {
        for (const Entry& entry : changes.entries) insert(writer, entry);
        for (const std::string& key : changes.used_keys) {
          writer.query("UPDATE results SET used = ? WHERE key = ?", now(), key).exec();
        }
        if (max_bytes_ > 0) evicted = evict(writer, max_bytes_, database_.batch_rows());
      },
      {.need = changes.entries.empty() ? Need::record : Need::result,
       .bytes = stored_bytes(changes.entries)});
  if (evicted >= database_.batch_rows()) evict_to(max_bytes_);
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
  std::vector<AddedRow> added;
  std::vector<Entry> batch;
  std::int64_t bytes = 0;
  const auto flush = [&](bool last) {
    const size_t before = added.size();
    database_.write(
        [&](Connection& writer) {
          added.resize(before);
          for (const Entry& entry : batch) {
            if (find_intact(writer, entry.key)) continue;
            insert(writer, entry);
            added.push_back({writer.number("SELECT last_insert_rowid()"), entry.checksum});
          }
          // A commit that changes nothing syncs nothing.
          if (last)
            writer.execute("INSERT INTO totals VALUES (0, 0); DELETE FROM totals WHERE rowid > 1");
        },
        {.need = Need::result, .bytes = std::exchange(bytes, 0), .synced = last, .batch = true});
    batch.clear();
  };
  try {
    source.for_each([&](Entry& entry) {
      entry.used = now();
      bytes += stored_bytes({&entry, 1});
      batch.push_back(std::move(entry));
      if (std::ssize(batch) == database_.batch_rows() || bytes > std::int64_t{batch_bytes} / 4)
        flush(false);
      return true;
    });
    flush(true);
  } catch (const StorageError&) {
    take_out(database_, added);
    throw;
  }
  if (max_bytes_ > 0) evict_to(max_bytes_);
  return std::ssize(added);
}

std::int64_t ResultStore::remove_if(const std::function<bool(const Entry&)>& doomed) {
  std::int64_t removed = 0;
  std::vector<std::string> keys;
  const auto flush = [&] {
    int count = 0;
    database_.write(
        [&](Connection& writer) {
          count = 0;
          for (const std::string& key : keys)
            count += writer.query("DELETE FROM results WHERE key = ?", key).exec();
        },
        {.batch = true});
    removed += count;
    keys.clear();
  };
  for_each([&](const Entry& entry) {
    if (doomed(entry)) keys.push_back(entry.key);
    if (std::ssize(keys) == database_.batch_rows()) flush();
    return true;
  });
  flush();
  return removed;
}

std::int64_t ResultStore::evict_to(std::int64_t bytes) {
  std::int64_t removed = 0;
  for (int count = 1; count > 0; removed += count) {
    database_.write(
        [&](Connection& writer) { count = evict(writer, bytes, database_.batch_rows()); },
        {.batch = true});
  }
  return removed;
}

}  // namespace rwz::storage
