// The cache proper: opaque payloads by key, each with a checksum and a record of who computed it.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "storage/database.hpp"

namespace rwz::storage {

struct Entry {
  std::string key;
  int solver = 0;
  std::string user = {};
  std::string job = {};
  std::int64_t created = 0;
  std::int64_t used = 0;
  double cpu_seconds = 0;
  std::uint32_t checksum = 0;
  std::string payload = {};

  /// CRC-32 of the key and then the payload.
  [[nodiscard]] std::uint32_t expected_checksum() const;
  [[nodiscard]] bool intact() const { return checksum == expected_checksum(); }
};

/// The entries of one user and solver version.
struct Usage {
  std::string user;
  int solver = 0;
  std::int64_t entries = 0;
  std::int64_t bytes = 0;
  double cpu_seconds = 0;
};

/// What one write changes, in this order. The entries share a transaction.
struct Changes {
  std::vector<std::string> erased_prefixes;
  std::vector<Entry> entries;  ///< each replaces any with its key
  std::vector<std::string> used_keys;

  [[nodiscard]] bool empty() const {
    return erased_prefixes.empty() && entries.empty() && used_keys.empty();
  }
};

/// Safe to share between threads. The database must outlive it. Every method throws StorageError.
class ResultStore {
 public:
  /// With `max_bytes` above zero, each write evicts the least recently used entries past that size.
  /// Jobs' records and trajectories do not count toward it, as evicting results would not make
  /// them smaller.
  explicit ResultStore(Database& database, std::int64_t max_bytes = 0)
      : database_(database), max_bytes_(max_bytes) {}

  [[nodiscard]] Database& database() const { return database_; }
  [[nodiscard]] std::int64_t max_bytes() const { return max_bytes_; }

  /// Never returns a damaged entry.
  [[nodiscard]] std::optional<Entry> find(const std::string& key) const;
  /// Reads no payload, so it also counts a damaged entry.
  [[nodiscard]] bool contains(const std::string& key) const;
  void apply(const Changes& changes);

  /// Every entry, damaged or not, by key, until `visit` returns false. It reads in batches, so that
  /// a slow visitor holds no snapshot.
  void for_each(const std::function<bool(Entry&)>& visit) const;
  [[nodiscard]] std::int64_t count() const;
  [[nodiscard]] std::vector<Usage> usage() const;

  /// Adds the entries of `source` that are missing or damaged here, and returns their number. It
  /// works in batches, between which others can write, and takes them out again if it fails.
  std::int64_t merge(const ResultStore& source);

  /// Both work in batches, even on a full disk, and return the number removed.
  std::int64_t remove_if(const std::function<bool(const Entry&)>& doomed);
  std::int64_t evict_to(std::int64_t bytes);

 private:
  void erase_prefix(const std::string& prefix);

  Database& database_;
  std::int64_t max_bytes_;
};

}  // namespace rwz::storage
