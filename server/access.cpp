#include "server/access.hpp"

#include <fmt/format.h>
#include <openssl/sha.h>
#include <sys/random.h>

#include <algorithm>
#include <array>
#include <system_error>
#include <vector>

#include "server/failure.hpp"

namespace rwz::server {
namespace {

// A token is 192 random bits, so a fast hash without salt is enough.
std::string hash_token(std::string_view token) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(), digest.data());
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

bool is_name(std::string_view name) {
  const auto plain = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
  };
  return !name.empty() && name.size() <= 64 && plain(name.front()) &&
         std::all_of(name.begin(), name.end(),
                     [&](char c) { return plain(c) || c == '.' || c == '_' || c == '-'; });
}

}  // namespace

void require_name(std::string_view what, std::string_view name) {
  if (!is_name(name)) {
    throw Failure(Code::invalid_argument,
                  fmt::format("{} must be 1 to 64 letters, digits, '.', '_' and '-', and start "
                              "with a letter or digit",
                              what));
  }
}

std::string random_hex(int bytes) {
  std::vector<unsigned char> random(bytes);
  if (getrandom(random.data(), random.size(), 0) != bytes)
    throw std::system_error(errno, std::generic_category(), "getrandom");
  return fmt::format("{:02x}", fmt::join(random, ""));
}

std::string issue_token(storage::TokenStore& tokens, const std::string& user, bool admin) {
  require_name("a user's name", user);
  std::string token = "rwz_" + random_hex(24);
  tokens.add({hash_token(token), user, admin, storage::now(), 0});
  return token;
}

Caller Gate::admit(std::string_view authorization, std::string_view claimed_user) const {
  if (!enforce_ || !tokens_.any())
    return {is_name(claimed_user) ? std::string(claimed_user) : "anonymous", true};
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
  return {token->user, token->admin};
}

void require_admin(const Caller& caller, std::string_view action) {
  if (!caller.admin) {
    throw Failure(Code::permission_denied,
                  fmt::format("only an admin may {}, and {} is not one", action, caller.user));
  }
}

}  // namespace rwz::server
