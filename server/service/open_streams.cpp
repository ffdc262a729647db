#include "server/service/open_streams.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "server/support/failure.hpp"

namespace rwz::server {
namespace {

constexpr int streams_kept_for_admins = 8;

}  // namespace

OpenStreams::Place::Place(OpenStreams& streams, Stream stream) : streams_(streams) {
  const std::lock_guard lock(streams.mutex_);
  streams.require_room(stream.caller);
  stream_ = streams.streams_.insert(streams.streams_.end(), std::move(stream));
}

OpenStreams::Place::~Place() {
  const std::lock_guard lock(streams_.mutex_);
  streams_.streams_.erase(stream_);
}

// A user may have no more streams than are left free, so each leaves half of them to the next.
void OpenStreams::require_room(const Caller& caller) const {
  const int limit = limit_ + (caller.admin && caller.has_token ? streams_kept_for_admins : 0);
  const auto all = std::ssize(streams_);
  require_at_most("open streams", static_cast<double>(all + 1), limit);
  const auto own = std::ranges::count_if(
      streams_, [&](const Stream& stream) { return stream.caller.user == caller.user; });
  if (own < limit - all) return;
  throw Failure(Code::resource_exhausted,
                fmt::format("open streams: {} has {}, and the rest of the limit of {} is kept for "
                            "other users; wait for one to end",
                            caller.user, own, limit_));
}

int OpenStreams::count() const {
  const std::lock_guard lock(mutex_);
  return static_cast<int>(streams_.size());
}

int OpenStreams::cut_revoked() {
  const std::lock_guard lock(mutex_);
  int count = 0;
  for (Stream& stream : streams_) {
    if (stream.admitted() || !std::exchange(stream.warned, true)) continue;
    stream.cut();
    ++count;
  }
  return count;
}

}  // namespace rwz::server
