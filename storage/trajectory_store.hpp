// The tables of users' trajectories, by digest, in pieces that are opaque here.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "storage/database.hpp"

namespace rwz::storage {

struct Piece {
  std::string digest;
  std::int64_t number = 0;  ///< from 0
  std::int64_t count = 0;   ///< of the trajectory's pieces
  std::string data = {};

  /// CRC-32 of the digest, the two numbers in decimal with a blank before each, and the data.
  [[nodiscard]] std::uint32_t checksum() const;
};

/// Safe to share between threads. The database must outlive it. Every method throws StorageError.
class TrajectoryStore {
 public:
  /// So that one piece fits in the smallest reserve.
  static constexpr size_t max_piece_bytes = 48 << 10;

  explicit TrajectoryStore(Database& database) : database_(database) {}

  /// Writes, in batches, the pieces that are missing or differ. They are all on the disk when it
  /// returns. If it fails, it leaves no incomplete trajectory to take up the room.
  void put(const std::string& digest, std::int64_t count,
           const std::function<std::string(std::int64_t)>& data_of);
  /// Stores one piece as it is.
  void restore(const Piece& piece);

  /// Visits the pieces in order, and holds no snapshot meanwhile. False, perhaps after some visits,
  /// if one is missing or damaged.
  bool read(const std::string& digest, const std::function<void(const Piece&)>& visit) const;
  /// Whether every piece is there. It reads none, so it also counts damaged ones.
  [[nodiscard]] bool contains(const std::string& digest) const;
  void mark_used(const std::string& digest);

  [[nodiscard]] std::int64_t count() const;
  /// What they take of the file.
  [[nodiscard]] std::int64_t bytes() const;

  /// These work in batches, even on a full disk, and return the number removed. The first keeps
  /// those that the record of a job names.
  std::int64_t remove_unused_before(std::int64_t time);
  std::int64_t remove_incomplete();

 private:
  void change(const WriteOptions& options, const std::function<void(Connection&)>& body);
  /// Asks `doomed` in each transaction, and returns false once that has said no.
  bool remove(const std::string& digest, const std::function<bool(Connection&)>& doomed);
  std::int64_t remove_each(const std::function<bool(Connection&, const std::string&)>& doomed);
  [[nodiscard]] int batch_pieces() const;

  Database& database_;
};

}  // namespace rwz::storage
