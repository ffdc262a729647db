// How a call or a job goes wrong, in gRPC's terms but without its headers.
#pragma once

#include <exception>
#include <stdexcept>
#include <string>

namespace rwz::server {

/// The numbers are gRPC's status codes.
enum class Code {
  cancelled = 1,
  invalid_argument = 3,
  not_found = 5,
  already_exists = 6,
  permission_denied = 7,
  resource_exhausted = 8,
  aborted = 10,
  internal = 13,
  unavailable = 14,
  unauthenticated = 16,
};

class Failure : public std::runtime_error {
 public:
  Failure(Code code, const std::string& message) : std::runtime_error(message), code_(code) {}
  [[nodiscard]] Code code() const { return code_; }

 private:
  Code code_;
};

/// Any exception of the core, the storage or the service, as a Failure.
Failure as_failure(const std::exception& error);

/// Throws Failure(resource_exhausted) if `count` of `what` is more than `limit`.
void require_at_most(const std::string& what, double count, double limit,
                     const std::string& advice = {});

}  // namespace rwz::server
