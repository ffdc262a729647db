#include "storage/token_store.hpp"

#include <fmt/format.h>

#include <sstream>
#include <system_error>

#include "storage/connection.hpp"
#include "storage/scratch_file.hpp"

namespace rwz::storage {
namespace {

TokenRecord token_of(const SQLite::Statement& row) {
  return {row.getColumn(0).getString(), row.getColumn(1).getString(),
          row.getColumn(2).getInt() != 0, row.getColumn(3).getInt64(), row.getColumn(4).getInt64()};
}

// One token on each line, in the columns of the table.
std::string access_text(Connection& connection) {
  std::string text;
  SQLite::Statement& row =
      connection.query("SELECT hash, user, admin, created, revoked FROM tokens ORDER BY hash");
  while (row.executeStep()) {
    const TokenRecord token = token_of(row);
    text += fmt::format("{} {} {:d} {} {}\n", token.hash, token.user, token.admin, token.created,
                        token.revoked);
  }
  return text;
}

TokenStore::Recovered merge_access_text(Connection& writer, const std::string& text) {
  TokenStore::Recovered recovered;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    TokenRecord token;
    std::istringstream words(line);
    if (!(words >> token.hash >> token.user >> token.admin >> token.created >> token.revoked))
      continue;
    const bool known = writer.number("SELECT 1 FROM tokens WHERE hash = ?", token.hash) == 1;
    if (merge_token(writer, token)) ++(known ? recovered.revocations : recovered.tokens);
  }
  if (writer.number("SELECT 1 FROM tokens LIMIT 1") == 0) merge_token(writer, lost_tokens());
  return recovered;
}

}  // namespace

TokenRecord lost_tokens() { return {"lost", "(lost)", false, now(), now()}; }

bool merge_token(Connection& writer, const TokenRecord& token) {
  return writer
             .query(
                 "INSERT INTO tokens VALUES (?, ?, ?, ?, ?) ON CONFLICT (hash) DO UPDATE SET "
                 "revoked = excluded.revoked WHERE revoked = 0 AND excluded.revoked != 0",
                 token.hash, token.user, token.admin ? 1 : 0, token.created, token.revoked)
             .exec() == 1;
}

// Its name does not start with the cache's, so that "mv cache.sqlite* elsewhere" leaves it.
std::filesystem::path access_file(const std::filesystem::path& cache) {
  const std::filesystem::path real = beside(cache, "");
  return real.parent_path() / ("." + real.filename().string() + ".access");
}

// The transaction is also the lock on the access file, which is written first: a change that a kill
// cuts short is then completed, and never undone.
TokenStore::Recovered TokenStore::change(const std::function<void(Connection&)>& body) {
  const std::filesystem::path path = access_file(database_.path());
  Recovered recovered;
  database_.write(
      [&](Connection& writer) {
        try {
          const bool present = exists(path);
          const std::string before = present ? read_file(path) : "";
          recovered = present ? merge_access_text(writer, before)
                              : Recovered{.file_missing = !access_text(writer).empty()};
          body(writer);
          const std::string after = access_text(writer);
          if (after == before) return;
          ScratchFile file(path, ScratchFile::Readers::owner);
          file.descriptor().take_after(database_.path());
          file.append(after);
          file.publish();
        } catch (const std::system_error& error) {
          if (error.code().value() == ENOSPC || error.code().value() == EDQUOT) throw_full(path);
          throw StorageError(error.what());
        }
      },
      {.synced = true});
  return recovered;
}

TokenStore::Recovered TokenStore::reconcile() {
  return change([](Connection&) {});
}

void TokenStore::add(const TokenRecord& token) {
  change([&](Connection& writer) { merge_token(writer, token); });
}

int TokenStore::revoke(const std::string& user) {
  int count = 0;
  // An attempt that a full disk undoes may have reached the access file, and the next then finds
  // nothing left to revoke.
  change([&](Connection& writer) {
    count = std::max(
        count,
        writer.query("UPDATE tokens SET revoked = ? WHERE user = ? AND revoked = 0", now(), user)
            .exec());
  });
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
