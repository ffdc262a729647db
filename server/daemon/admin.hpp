// What an admin does on the server's own machine: the certificate, and the tokens. All of it works
// on the files, so it takes effect whether or not a server is running.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "server/support/certificate.hpp"

namespace rwz::daemon {

inline constexpr const char* certificate_name = "server.crt";

struct SetupOptions {
  std::filesystem::path cache, tls;
  std::vector<std::string> hosts;  ///< besides this machine's name and loopback
  std::string user = "admin";
  int days = 3650;
  bool renew = false;
  std::filesystem::path token_file;  ///< empty for stdout
};

/// Makes the certificate and the first admin's token, each only if there is none yet.
void set_up(const SetupOptions& options);

/// Throws if either file is missing, they do not match, or the certificate is out of date.
server::KeyPair load_certificate(const std::filesystem::path& folder);

void add_token(const std::filesystem::path& cache, const std::string& user, bool admin);
void list_tokens(const std::filesystem::path& cache);
/// Also cancels the user's unfinished jobs, unless they are to be kept.
void revoke_tokens(const std::filesystem::path& cache, const std::string& user, bool keep_jobs);

enum class Tokens { none, revoked, valid };
/// The best that the cache has.
Tokens tokens_of(const std::filesystem::path& cache);

}  // namespace rwz::daemon
