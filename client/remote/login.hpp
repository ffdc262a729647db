// The stored login: one server's address, certificate and token, readable by the user alone.
#pragma once

#include <optional>
#include <string>

#include "client/remote/where.hpp"
#include "rwz/v1/client.pb.h"

namespace rwz::client {

/// The server that `where` selects, with its credentials; nothing for this process. A stored token
/// goes only to the address that it was stored for. Throws InvalidInput if the flags clash.
std::optional<v1::ClientConfig> select_server(const Where& where);

/// Tries the server of `where`, and stores it if that works.
void log_in(const Where& where);
void log_out();

}  // namespace rwz::client
