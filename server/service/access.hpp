// Who is calling, and what they may do.
#pragma once

#include <atomic>
#include <string>
#include <string_view>

#include "server/jobs/roles.hpp"
#include "server/support/telemetry_sink.hpp"
#include "storage/token_store.hpp"

namespace rwz::server {

/// Makes a token, stores its hash, and returns the only copy of it.
std::string issue_token(storage::TokenStore& tokens, const std::string& user, bool admin);

/// Makes the cache agree with the second copy of its tokens, and warns of what that shows.
void recover_tokens(storage::TokenStore& tokens, TelemetrySink& telemetry);

/// Safe to share between threads.
class Gate {
 public:
  /// With `enforce`, calls need a token as soon as the file has ever held one, and from then on
  /// whatever becomes of the file. Otherwise the caller has the file itself, and may do anything.
  Gate(storage::Database& database, bool enforce, TelemetrySink& telemetry);

  /// From a call's "authorization" and "rwz-user" metadata. Throws Failure(unauthenticated).
  [[nodiscard]] Caller admit(std::string_view authorization, std::string_view claimed_user) const;

 private:
  storage::Database& database_;
  storage::TokenStore tokens_;
  bool enforce_;
  mutable std::atomic<bool> closed_ = false;
};

/// Throws Failure(permission_denied).
void require_admin(const Caller& caller, std::string_view action);

}  // namespace rwz::server
