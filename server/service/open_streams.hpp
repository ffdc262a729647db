// The streaming calls in progress. Each holds a thread, so their number is limited.
#pragma once

#include <functional>
#include <list>
#include <mutex>
#include <string>

#include "server/jobs/roles.hpp"

namespace rwz::server {

/// Safe to share between threads.
class OpenStreams {
 public:
  struct Stream {
    Caller caller;
    std::function<bool()> admitted;  ///< whether its token is still good
    std::function<void()> cut;       ///< ends it, even while it waits for its reader
    bool warned = false;
  };

  /// Counts a stream for as long as it lives.
  class Place {
   public:
    /// Throws Failure(resource_exhausted).
    Place(OpenStreams& streams, Stream stream);
    ~Place();
    Place(const Place&) = delete;
    Place& operator=(const Place&) = delete;

   private:
    OpenStreams& streams_;
    std::list<Stream>::iterator stream_;
  };

  explicit OpenStreams(int limit) : limit_(limit) {}

  [[nodiscard]] int count() const;
  /// Ends the streams that were not admitted at this call and the one before. Those that are being
  /// read will have ended by themselves in between, with the reason. Returns their number.
  int cut_revoked();

 private:
  void require_room(const Caller& caller) const;  // requires mutex_

  int limit_;
  mutable std::mutex mutex_;
  std::list<Stream> streams_;  // guarded by mutex_
};

}  // namespace rwz::server
