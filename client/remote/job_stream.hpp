// Submitting a job, and following it to its end through lost connections.
#pragma once

#include <optional>
#include <string>

#include "client/remote/connection.hpp"
#include "rwz/v1/solver.pb.h"

namespace rwz::client {

/// Throws if the server is so old that it would compute another orbit than the one named.
void require_support(const Connection& connection, const v1::JobSpec& spec);

/// A Submit whose answer is lost may have been accepted, so it is repeated under the same id, for
/// `patience` seconds. A server that was never reached is reported at once.
v1::Job submit_job(const Connection& connection, const v1::SubmitRequest& request, double patience);

class JobListener {
 public:
  virtual ~JobListener() = default;
  /// Each event comes once and in order, however often the connection breaks.
  virtual void take(const v1::WatchResponse& response) = 0;
  /// The server has just been lost, and will be waited for.
  virtual void server_lost() = 0;
};

/// Returns the summary, or nothing after Ctrl-C. Throws server::Failure if the job fails, or if the
/// server stays away for `patience` seconds.
std::optional<v1::Summary> follow_job(const Connection& connection, const std::string& name,
                                      double patience, JobListener& listener);

}  // namespace rwz::client
