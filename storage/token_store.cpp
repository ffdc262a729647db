#include "storage/token_store.hpp"

#include "storage/connection.hpp"

namespace rwz::storage {
namespace {

TokenRecord token_of(const SQLite::Statement& row) {
  return {row.getColumn(0).getString(), row.getColumn(1).getString(),
          row.getColumn(2).getInt() != 0, row.getColumn(3).getInt64(), row.getColumn(4).getInt64()};
}

}  // namespace

void TokenStore::add(const TokenRecord& token) {
  database_.write(
      [&](Connection& writer) {
        writer
            .query(
                "INSERT INTO tokens (hash, user, admin, created, revoked) VALUES (?, ?, ?, ?, ?)",
                token.hash, token.user, token.admin ? 1 : 0, token.created, token.revoked)
            .exec();
      },
      Database::Commit::synced);
}

int TokenStore::revoke(const std::string& user) {
  int count = 0;
  database_.write(
      [&](Connection& writer) {
        count =
            writer
                .query("UPDATE tokens SET revoked = ? WHERE user = ? AND revoked = 0", now(), user)
                .exec();
      },
      Database::Commit::synced);
  return count;
}

std::optional<TokenRecord> TokenStore::find(const std::string& hash) const {
  std::optional<TokenRecord> token;
  database_.read([&](Connection& reader) {
    SQLite::Statement& row =
        reader.query("SELECT hash, user, admin, created, revoked FROM tokens WHERE hash = ?", hash);
    if (row.executeStep()) token = token_of(row);
  });
  return token;
}

std::vector<TokenRecord> TokenStore::list() const {
  std::vector<TokenRecord> tokens;
  database_.read([&](Connection& reader) {
    SQLite::Statement& row = reader.query(
        "SELECT hash, user, admin, created, revoked FROM tokens ORDER BY user, created");
    while (row.executeStep()) tokens.push_back(token_of(row));
  });
  return tokens;
}

bool TokenStore::any() const {
  bool found = false;
  database_.read(
      [&](Connection& reader) { found = reader.number("SELECT 1 FROM tokens LIMIT 1") == 1; });
  return found;
}

}  // namespace rwz::storage
