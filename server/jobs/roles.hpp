// Who asks for a job, and whom the server that runs it serves.
#pragma once

#include <string>

namespace rwz::server {

struct Caller {
  std::string user;
  bool admin = false;
  bool has_token = false;
};

enum class Role {
  /// Serves a group: takes tokens, stores its jobs, and goes on with them at its next start.
  shared,
  /// Serves one process of the user's own. It stores its jobs, but other such servers may share the
  /// file, so it takes one up again only when that job is watched.
  personal,
  /// Inside rwz, and reached through channel() alone. Its jobs end with the command, and are not
  /// stored.
  embedded,
};

}  // namespace rwz::server
