#pragma once

#include <grpc/support/log.h>

#include <cstdlib>

namespace rwz::server {

/// To be called once, before any thread starts.
inline void prepare_grpc() {
  // gRPC's own resolver asks DNS alone, and so misses names that the system knows by other means.
  setenv("GRPC_DNS_RESOLVER", "native", 0);
  // Its messages repeat, less clearly, what rwz and rwzd report.
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
}

}  // namespace rwz::server
