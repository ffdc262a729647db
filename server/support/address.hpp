// HOST:PORT, as the server and the client both read it.
#pragma once

#include <string>

namespace rwz::server {

inline constexpr int default_port = 50551;

struct Address {
  /// Takes HOST:PORT, [IPv6]:PORT, or HOST for the default port. Throws InvalidInput.
  static Address parse(const std::string& flag, const std::string& text);

  [[nodiscard]] std::string text() const;
  /// Decided from the text alone: "localhost", 127.0.0.0/8 or ::1.
  [[nodiscard]] bool loopback() const;

  std::string host;
  int port = 0;
};

}  // namespace rwz::server
