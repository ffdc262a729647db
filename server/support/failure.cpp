#include "server/support/failure.hpp"

#include <new>
#include <system_error>

#include <fmt/format.h>

#include "rwz/errors.hpp"
#include "storage/storage_error.hpp"

namespace rwz::server {

Failure as_failure(const std::exception& error) {
  if (const auto* failure = dynamic_cast<const Failure*>(&error)) return *failure;
  if (dynamic_cast<const InvalidInput*>(&error) != nullptr)
    return {Code::invalid_argument, error.what()};
  if (dynamic_cast<const NumericalFailure*>(&error) != nullptr)
    return {Code::aborted, error.what()};
  if (dynamic_cast<const Cancelled*>(&error) != nullptr) return {Code::cancelled, error.what()};
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) {
    return {Code::resource_exhausted, "the server ran out of memory"};
  }
  const auto* storage = dynamic_cast<const storage::StorageError*>(&error);
  const auto* system = dynamic_cast<const std::system_error*>(&error);
  if (system != nullptr && system->code() == std::errc::resource_unavailable_try_again) {
    return {Code::resource_exhausted,
            fmt::format("cannot start another thread or process ({}); raise the limit on "
                        "processes (ulimit -u, a container's --pids-limit or systemd's TasksMax) "
                        "or on memory, or use fewer --threads",
                        error.what())};
  }
  const bool full = (storage != nullptr && storage->full()) ||
                    (system != nullptr && system->code() == std::errc::no_space_on_device);
  return {full ? Code::resource_exhausted : Code::internal, error.what()};
}

void require_at_most(const std::string& what, double count, double limit,
                     const std::string& advice) {
  if (count > limit) {
    throw Failure(Code::resource_exhausted,
                  fmt::format("{}: {:.0f} is more than the limit of {:.0f}{}{}", what, count, limit,
                              advice.empty() ? "" : "; ", advice));
  }
}

}  // namespace rwz::server
