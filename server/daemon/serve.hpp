#pragma once

#include <filesystem>
#include <string>

#include "server/service/server.hpp"

namespace rwz::daemon {

struct ServeOptions {
  server::ServerOptions server;
  std::filesystem::path tls;  ///< empty for none
  std::string metrics;        ///< HOST:PORT; empty for none
  bool insecure = false;
  bool json_log = false;
  bool verbose = false;
  std::string private_socket;  ///< if set, it serves only the parent process, there
};

/// Runs the server until SIGTERM or SIGINT. Throws if it cannot start.
void serve(ServeOptions options);

/// Whether the server on this machine's `listen` address says that it is serving.
bool healthy(const std::string& listen, const std::filesystem::path& tls);

}  // namespace rwz::daemon
