// Access tokens, known here by their hashes alone.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "storage/database.hpp"

namespace rwz::storage {

struct TokenRecord {
  std::string hash;
  std::string user;
  bool admin = false;
  std::int64_t created = 0;
  std::int64_t revoked = 0;  ///< when; 0 while it is valid
};

/// Safe to share between threads. The database must outlive it. Every method throws StorageError.
class TokenStore {
 public:
  explicit TokenStore(Database& database) : database_(database) {}

  void add(const TokenRecord& token);
  /// Revokes all of a user's valid tokens, and returns their number. The records stay.
  int revoke(const std::string& user);

  [[nodiscard]] std::optional<TokenRecord> find(const std::string& hash) const;
  [[nodiscard]] std::vector<TokenRecord> list() const;
  /// Whether a token was ever made, valid or not.
  [[nodiscard]] bool any() const;

 private:
  Database& database_;
};

}  // namespace rwz::storage
