#include "client/remote/login.hpp"

#include <fmt/format.h>
#include <google/protobuf/util/json_util.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>

#include "client/remote/connection.hpp"
#include "rwz/errors.hpp"
#include "rwz/v1/solver.grpc.pb.h"
#include "server/support/address.hpp"
#include "server/support/terminal.hpp"
#include "storage/scratch_file.hpp"

namespace rwz::client {
namespace {

namespace fs = std::filesystem;

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

fs::path login_file() {
  const fs::path home = variable("XDG_CONFIG_HOME");
  return (home.is_absolute() ? home : fs::path(variable("HOME")) / ".config") / "rwz" /
         "client.json";
}

v1::ClientConfig stored_login() {
  v1::ClientConfig login;
  if (std::error_code error; !fs::exists(login_file(), error)) return login;
  google::protobuf::util::JsonParseOptions options;
  options.ignore_unknown_fields = true;
  if (!google::protobuf::util::JsonStringToMessage(storage::read_file(login_file()), &login,
                                                   options)
           .ok()) {
    throw std::runtime_error(
        fmt::format("{} is damaged; run rwz login again, or rwz logout", login_file().string()));
  }
  return login;
}

// Editors and terminals add byte-order marks, line ends and, in UTF-16, zero bytes.
std::string clean_token(std::string text) {
  std::erase_if(text, [](char c) { return c <= ' ' || c > '~'; });
  return text;
}

// From the flags, else from the environment.
void add_credentials(const Where& where, v1::ClientConfig& remote) {
  const fs::path certificate =
      where.certificate.empty() ? fs::path(variable("RWZ_CERT")) : where.certificate;
  if (!certificate.empty()) {
    std::string text = storage::read_file(certificate);
    std::erase_if(text, [](char c) { return c != '\n' && (c < ' ' || c > '~'); });
    if (text.find("-----BEGIN CERTIFICATE-----") == std::string::npos) {
      throw InvalidInput(fmt::format("{} is not a PEM certificate; use the server's server.crt",
                                     certificate.string()));
    }
    remote.set_certificate(text);
  }
  const std::string token = clean_token(
      where.token_file.empty() ? variable("RWZ_TOKEN") : storage::read_file(where.token_file));
  if (!token.empty()) remote.set_token(token);
}

std::string ask_for_token() {
  if (isatty(STDIN_FILENO) != 0) {
    const char* typed = getpass("Token (empty if the server has none): ");
    return typed == nullptr ? "" : typed;
  }
  std::string line;
  std::getline(std::cin, line);
  return line;
}

}  // namespace

std::optional<v1::ClientConfig> select_server(const Where& where) {
  const bool here = where.local || !where.cache.empty();
  if (!where.server.empty() && (here || where.threads > 0)) {
    throw InvalidInput(
        "--server clashes with --cache, --threads and --local: a server has its own cache and "
        "threads");
  }
  if (here) return std::nullopt;
  const std::string named = where.server.empty() ? variable("RWZ_SERVER") : where.server;
  v1::ClientConfig remote = stored_login();
  if (named.empty() && remote.server().empty()) return std::nullopt;
  if (!named.empty()) {
    const std::string address = server::Address::parse("server", named).text();
    if (address != remote.server()) remote.Clear();
    remote.set_server(address);
  }
  if (where.threads > 0) {
    throw InvalidInput(fmt::format(
        "--threads clashes with the server {}; add --local to compute here", remote.server()));
  }
  add_credentials(where, remote);
  return remote;
}

void log_in(const Where& where) {
  v1::ClientConfig remote;
  remote.set_server(server::Address::parse("server", where.server).text());
  add_credentials(where, remote);
  if (remote.token().empty()) remote.set_token(clean_token(ask_for_token()));
  const v1::ServerStatus status =
      Connection(remote).call(&v1::Solver::Stub::GetStatus, v1::StatusRequest(), 30);
  std::string json;
  (void)google::protobuf::util::MessageToJsonString(remote, &json);
  fs::create_directories(login_file().parent_path());
  storage::write_file(login_file(), json + "\n", storage::ScratchFile::Readers::owner);
  server::tell("Logged in to {} as {}{}. Commands go there unless you pass --local or --cache.",
               remote.server(), status.user(), status.admin() ? " (admin)" : "");
}

void log_out() {
  server::tell("{}", fs::remove(login_file()) ? "Logged out." : "No login was stored.");
}

}  // namespace rwz::client
