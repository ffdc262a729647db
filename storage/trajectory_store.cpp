#include "storage/trajectory_store.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "storage/connection.hpp"

namespace rwz::storage {
namespace {

std::optional<Piece> intact_piece(Connection& connection, const std::string& digest,
                                  std::int64_t number) {
  SQLite::Statement& row = connection.query(
      "SELECT count, checksum, data FROM pieces WHERE digest = ? AND number = ?", digest, number);
  if (!row.executeStep()) return std::nullopt;
  Piece piece{digest, number, row.getColumn(0).getInt64(), row.getColumn(2).getString()};
  const bool intact = piece.checksum() == row.getColumn(1).getUInt();
  row.reset();
  return intact ? std::optional(std::move(piece)) : std::nullopt;
}

void insert_piece(Connection& writer, const Piece& piece) {
  writer
      .query("INSERT OR REPLACE INTO trajectories VALUES (?, ?, ?)", piece.digest, piece.count,
             now())
      .exec();
  const auto stored = intact_piece(writer, piece.digest, piece.number);
  if (stored && stored->count == piece.count && stored->data == piece.data) return;
  writer
      .query(
          "INSERT OR REPLACE INTO pieces (digest, number, count, checksum, data) VALUES (?, ?, ?, "
          "?, ?)",
          piece.digest, piece.number, piece.count, piece.checksum(), Blob{piece.data})
      .exec();
}

bool has_every_piece(Connection& connection, const std::string& digest) {
  return connection.number(
             "SELECT pieces = (SELECT count(*) FROM pieces WHERE digest = ?1) FROM trajectories "
             "WHERE digest = ?1",
             digest) == 1;
}

}  // namespace

std::uint32_t Piece::checksum() const {
  const std::string place = fmt::format("{} {} {}", digest, number, count);
  uLong sum = 0;
  for (const std::string* part : {&place, &data})
    sum = crc32_z(sum, reinterpret_cast<const Bytef*>(part->data()), part->size());
  return static_cast<std::uint32_t>(sum);
}

// A piece has as many pages as a few ordinary rows may touch.
int TrajectoryStore::batch_pieces() const { return std::max(database_.batch_rows() / 10, 1); }

// Keeps count of the pages that the trajectories take.
void TrajectoryStore::change(const WriteOptions& options,
                             const std::function<void(Connection&)>& body) {
  database_.write(
      [&](Connection& writer) {
        const std::int64_t before = writer.bytes_in_use();
        body(writer);
        writer
            .query(
                "UPDATE totals SET trajectory_bytes = max(trajectory_bytes + ?, 0) * EXISTS "
                "(SELECT 1 FROM trajectories)",
                writer.bytes_in_use() - before)
            .exec();
      },
      options);
}

void TrajectoryStore::put(const std::string& digest, std::int64_t count,
                          const std::function<std::string(std::int64_t)>& data_of) {
  try {
    for (std::int64_t number = 0; number < count;) {
      std::vector<Piece> batch;
      std::int64_t bytes = 0;
      for (; number < count && std::ssize(batch) < batch_pieces(); ++number) {
        batch.push_back({digest, number, count, data_of(number)});
        bytes += std::ssize(batch.back().data);
      }
      // Syncing the last commit syncs the log before it too.
      change({.need = Need::result, .bytes = bytes, .synced = number == count, .batch = true},
             [&](Connection& writer) {
               for (const Piece& piece : batch) insert_piece(writer, piece);
             });
    }
  } catch (const StorageError& error) {
    if (error.full() &&
        remove(digest, [&](Connection& writer) { return !has_every_piece(writer, digest); }))
      database_.shrink();
    throw;
  }
}

void TrajectoryStore::restore(const Piece& piece) {
  change({}, [&](Connection& writer) { insert_piece(writer, piece); });
}

bool TrajectoryStore::read(const std::string& digest,
                           const std::function<void(const Piece&)>& visit) const {
  for (std::int64_t number = 0, count = 1; number < count; ++number) {
    std::optional<Piece> piece;
    database_.read([&](Connection& reader) { piece = intact_piece(reader, digest, number); });
    if (!piece) return false;
    count = piece->count;
    visit(*piece);
  }
  return true;
}

bool TrajectoryStore::contains(const std::string& digest) const {
  bool found = false;
  database_.read([&](Connection& reader) { found = has_every_piece(reader, digest); });
  return found;
}

void TrajectoryStore::mark_used(const std::string& digest) {
  change({.need = Need::record}, [&](Connection& writer) {
    writer.query("UPDATE trajectories SET used = ? WHERE digest = ?", now(), digest).exec();
  });
}

std::int64_t TrajectoryStore::count() const {
  std::int64_t count = 0;
  database_.read([&](Connection& reader) {
    // A file that is open only for reading may be of a version without them.
    if (reader.number("SELECT 1 FROM sqlite_schema WHERE name = 'trajectories'") == 1)
      count = reader.number("SELECT count(*) FROM trajectories");
  });
  return count;
}

std::int64_t TrajectoryStore::bytes() const {
  std::int64_t bytes = 0;
  database_.read(
      [&](Connection& reader) { bytes = reader.number("SELECT trajectory_bytes FROM totals"); });
  return bytes;
}

bool TrajectoryStore::remove(const std::string& digest,
                             const std::function<bool(Connection&)>& doomed) {
  bool going = true;
  for (bool more = true; going && more;) {
    change({.batch = true}, [&](Connection& writer) {
      going = doomed(writer);
      if (!going) return;
      more = writer
                 .query(
                     "DELETE FROM pieces WHERE id IN (SELECT id FROM pieces WHERE digest = ? "
                     "LIMIT ?)",
                     digest, batch_pieces())
                 .exec() == batch_pieces();
      if (!more) writer.query("DELETE FROM trajectories WHERE digest = ?", digest).exec();
    });
  }
  return going;
}

std::int64_t TrajectoryStore::remove_each(
    const std::function<bool(Connection&, const std::string&)>& doomed) {
  std::vector<std::string> digests;
  database_.read([&](Connection& reader) {
    SQLite::Statement& row = reader.query("SELECT digest FROM trajectories");
    while (row.executeStep()) {
      if (std::string digest = row.getColumn(0).getString(); doomed(reader, digest))
        digests.push_back(std::move(digest));
    }
  });
  return std::ranges::count_if(digests, [&](const std::string& digest) {
    return remove(digest, [&](Connection& writer) { return doomed(writer, digest); });
  });
}

std::int64_t TrajectoryStore::remove_unused_before(std::int64_t time) {
  return remove_each([&](Connection& connection, const std::string& digest) {
    return connection.number(
               "SELECT 1 FROM trajectories WHERE digest = ?1 AND used < ?2 AND NOT EXISTS (SELECT "
               "1 FROM jobs WHERE trajectory = ?1 AND trajectory != '')",
               digest, time) == 1;
  });
}

std::int64_t TrajectoryStore::remove_incomplete() {
  return remove_each([](Connection& connection, const std::string& digest) {
    return !has_every_piece(connection, digest);
  });
}

}  // namespace rwz::storage
