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

/// Runs the server until SIGTERM or SIGINT. Throws if it cannot start, or loses its cache.
void serve(ServeOptions options);

}  // namespace rwz::daemon
