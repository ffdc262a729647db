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

/// Stands for tokens that existed and cannot be read. It admits nobody, but keeps a server closed.
TokenRecord lost_tokens();

/// Adds a token, or only its revocation if it is there. Returns whether that changed anything.
bool merge_token(Connection& writer, const TokenRecord& token);

/// The file beside a cache that holds a second copy of its tokens.
std::filesystem::path access_file(const std::filesystem::path& cache);

/// Safe to share between threads. The database must outlive it. Every method throws StorageError.
///
/// Each change is also written to the access file, so that neither a token nor its revocation is
/// lost when the cache is damaged, deleted, or restored from a backup.
class TokenStore {
 public:
  /// What the access file had that the cache lacked.
  struct Recovered {
    int tokens = 0;
    int revocations = 0;
    bool file_missing = false;  ///< though the cache has tokens
  };

  explicit TokenStore(Database& database) : database_(database) {}

  /// Makes the cache and the access file agree. A token that either has revoked is revoked.
  Recovered reconcile();

  void add(const TokenRecord& token);
  /// Revokes all of a user's valid tokens, and returns their number. The records stay.
  int revoke(const std::string& user);

  [[nodiscard]] std::optional<TokenRecord> find(const std::string& hash) const;
  [[nodiscard]] std::vector<TokenRecord> list() const;
  /// Whether a token was ever made, valid or not.
  [[nodiscard]] bool any() const;

 private:
  Recovered change(const std::function<void(Connection&)>& body);

  Database& database_;
};

}  // namespace rwz::storage
