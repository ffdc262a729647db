#include "server/daemon/admin.hpp"

#include <fmt/chrono.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "rwz/errors.hpp"
#include "server/service/access.hpp"
#include "server/support/address.hpp"
#include "server/support/names.hpp"
#include "server/support/terminal.hpp"
#include "storage/job_store.hpp"
#include "storage/scratch_file.hpp"

namespace rwz::daemon {
namespace {

namespace fs = std::filesystem;

constexpr const char* key_name = "server.key";

std::vector<std::string> certificate_hosts(const std::vector<std::string>& given) {
  std::vector<std::string> hosts;
  hosts.reserve(given.size());
  for (const std::string& host : given) {
    const bool ipv6 = std::count(host.begin(), host.end(), ':') > 1 && !host.starts_with('[');
    hosts.push_back(server::Address::parse("host", ipv6 ? "[" + host + "]" : host).host);
  }
  if (std::array<char, 256> name{}; gethostname(name.data(), name.size() - 1) == 0)
    hosts.emplace_back(name.data());
  hosts.insert(hosts.end(), {"localhost", "127.0.0.1", "::1"});
  return hosts;
}

// A mistyped path must not quietly become a new, empty cache while the real one keeps its tokens.
const fs::path& existing(const fs::path& cache) {
  if (!fs::exists(cache))
    throw std::runtime_error(
        fmt::format("{} does not exist; name the server's file with --cache", cache.string()));
  return cache;
}

// A cache's tokens, with any that it has lost recovered.
struct OpenTokens {
  explicit OpenTokens(const fs::path& cache) : database(cache) {
    struct Warnings : server::TelemetrySink {
      void log(server::Level /*level*/, std::string_view message,
               server::LogFields /*fields*/) override {
        server::tell("rwzd: warning: {}", message);
      }
    } warnings;
    server::recover_tokens(store, warnings);
  }

  storage::Database database;
  storage::TokenStore store{database};
};

}  // namespace

void set_up(const SetupOptions& options) {
  server::require_name("a user's name", options.user);
  const std::vector<std::string> hosts = certificate_hosts(options.hosts);
  OpenTokens open(options.cache);
  const fs::path certificate = options.tls / certificate_name;
  if (options.renew || !fs::exists(certificate)) {
    fs::create_directories(options.tls);
    const server::KeyPair pair = server::make_certificate(hosts, options.days);
    storage::write_file(options.tls / key_name, pair.private_key,
                        storage::ScratchFile::Readers::owner);
    storage::write_file(certificate, pair.certificate);
    server::tell("Made the certificate {} for {}.", certificate.string(), fmt::join(hosts, ", "));
  } else {
    server::tell("Kept the certificate {}; --renew replaces it.", certificate.string());
  }
  storage::TokenStore& tokens = open.store;
  if (tokens.any()) return server::tell("Kept the tokens; rwzd token add makes another.");
  if (options.token_file.empty()) {
    server::tell("The token of the admin \"{}\", shown only this once:", options.user);
    fmt::print("{}\n", server::issue_token(tokens, options.user, true));
    std::fflush(stdout);
  } else {
    storage::ScratchFile file(options.token_file, storage::ScratchFile::Readers::owner);
    file.append(server::issue_token(tokens, options.user, true) + "\n");
    file.publish();
    server::tell("The token of the admin \"{}\" is in {}; delete that file once you have used it.",
                 options.user, options.token_file.string());
  }
  server::tell(
      "Serve with: rwzd --listen 0.0.0.0:PORT --cache {} --tls {}\n"
      "Each user copies {} and runs: rwz login HOST:PORT --cert {}",
      options.cache.string(), options.tls.string(), certificate_name, certificate_name);
}

server::KeyPair load_certificate(const fs::path& folder) {
  const fs::path certificate = folder / certificate_name;
  if (!fs::exists(certificate)) {
    throw std::runtime_error(
        fmt::format("{} does not exist; make it with rwzd setup", certificate.string()));
  }
  server::KeyPair pair{storage::read_file(certificate), storage::read_file(folder / key_name)};
  if (const auto fault = server::certificate_fault(pair.certificate)) {
    throw std::runtime_error(fmt::format(
        "the certificate {} {}; replace it with rwzd setup --renew", certificate.string(), *fault));
  }
  if (!server::key_matches(pair)) {
    throw std::runtime_error(
        fmt::format("{} is not the unencrypted key of {}; replace both with rwzd setup --renew",
                    (folder / key_name).string(), certificate.string()));
  }
  return pair;
}

void add_token(const fs::path& cache, const std::string& user, bool admin) {
  OpenTokens tokens(existing(cache));
  fmt::print("{}\n", server::issue_token(tokens.store, user, admin));
}

void list_tokens(const fs::path& cache) {
  const OpenTokens tokens(existing(cache));
  fmt::print("{:<24} {:<6} {:<11} {}\n", "user", "role", "created", "state");
  for (const storage::TokenRecord& token : tokens.store.list()) {
    fmt::print("{:<24} {:<6} {:%Y-%m-%d}  {}\n", token.user, token.admin ? "admin" : "user",
               fmt::gmtime(token.created),
               token.revoked == 0 ? "valid"
                                  : fmt::format("revoked {:%Y-%m-%d}", fmt::gmtime(token.revoked)));
  }
}

void revoke_tokens(const fs::path& cache, const std::string& user, bool keep_jobs) {
  OpenTokens tokens(existing(cache));
  const int count = tokens.store.revoke(user);
  if (count > 0) {
    server::tell("Revoked {} of {}.", count == 1 ? "the token" : fmt::format("{} tokens", count),
                 user);
  }
  const int jobs =
      keep_jobs
          ? 0
          : storage::JobStore(tokens.database).cancel_all(user, "its owner's token was revoked");
  if (jobs > 0) {
    server::tell("Cancelled {} unfinished job{}; an admin can resume one with rwz jobs retry.",
                 jobs, jobs == 1 ? "" : "s");
  }
  if (count + jobs == 0)
    throw InvalidInput(fmt::format("{} has no valid token; see rwzd token list", user));
}

Tokens tokens_of(const fs::path& cache) {
  if (!fs::exists(cache) && !fs::exists(storage::access_file(cache))) return Tokens::none;
  const auto tokens = OpenTokens(cache).store.list();
  const bool valid = std::any_of(tokens.begin(), tokens.end(),
                                 [](const auto& token) { return token.revoked == 0; });
  return valid ? Tokens::valid : tokens.empty() ? Tokens::none : Tokens::revoked;
}

}  // namespace rwz::daemon
