#include "server/service/access.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <openssl/sha.h>

#include <array>

#include "server/support/failure.hpp"
#include "server/support/names.hpp"

namespace rwz::server {
namespace {

// A token is 192 random bits, so a fast hash without salt is enough.
std::string hash_token(std::string_view token) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

}  // namespace

std::string issue_token(storage::TokenStore& tokens, const std::string& user, bool admin) {
  require_name("a user's name", user);
  std::string token = "rwz_" + random_hex(24);
  tokens.add({hash_token(token), user, admin, storage::now(), 0});
  return token;
}

void recover_tokens(storage::TokenStore& tokens, TelemetrySink& telemetry) {
  const storage::TokenStore::Recovered recovered = tokens.reconcile();
  if (recovered.tokens + recovered.revocations > 0) {
    telemetry.log(Level::warning,
                  "the cache was restored or replaced: the tokens that it lacked are back, and "
                  "revoked ones stay revoked",
                  {{"tokens", std::to_string(recovered.tokens)},
                   {"revocations", std::to_string(recovered.revocations)}});
  }
  if (recovered.file_missing) {
    telemetry.log(Level::warning,
                  "this cache's tokens are new to this folder; if it is a backup, those revoked "
                  "since are valid again: check rwzd token list",
                  {});
  }
}

Gate::Gate(storage::Database& database, bool enforce, TelemetrySink& telemetry)
    : database_(database), tokens_(database), enforce_(enforce) {
  if (!enforce) return;
  recover_tokens(tokens_, telemetry);
  closed_ = tokens_.any();
}

Caller Gate::admit(std::string_view authorization, std::string_view claimed_user) const {
  database_.require_in_place();
  if (enforce_ && !closed_ && tokens_.any()) closed_ = true;
  if (!closed_) return {is_name(claimed_user) ? std::string(claimed_user) : "anonymous", true};
  constexpr std::string_view scheme = "Bearer ";
  if (!authorization.starts_with(scheme)) {
    throw Failure(
        Code::unauthenticated,
        "this server needs a token, and none was given; get one from its admin and run rwz login");
  }
  const auto token = tokens_.find(hash_token(authorization.substr(scheme.size())));
  if (!token)
    throw Failure(Code::unauthenticated,
                  "the token is not known to this server; check it and run rwz login again");
  if (token->revoked != 0)
    throw Failure(Code::unauthenticated,
                  "the token has been revoked; get a new one from the server's admin");
  return {token->user, token->admin, true};
}

void require_admin(const Caller& caller, std::string_view action) {
  if (!caller.admin) {
    throw Failure(Code::permission_denied,
                  fmt::format("only an admin may {}, and {} is not one", action, caller.user));
  }
}

}  // namespace rwz::server
