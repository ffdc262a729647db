#pragma once

#include <cstdlib>

namespace rwz::server {

/// To be called once, before any thread starts.
inline void prepare_grpc() {
  // gRPC's own resolver asks DNS alone, and so misses names that the system knows by other means.
  setenv("GRPC_DNS_RESOLVER", "native", 0);
  // Its messages repeat, less clearly, what rwz and rwzd report.
  setenv("GRPC_VERBOSITY", "NONE", 0);
}

}  // namespace rwz::server
