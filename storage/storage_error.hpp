// How the cache file can fail.
#pragma once

#include <stdexcept>
#include <string>

namespace rwz::storage {

/// Its message names the file, the cause and the remedy.
class StorageError : public std::runtime_error {
 public:
  enum class Cause {
    other,
    full,      ///< the disk had no room, or failed
    damaged,   ///< a repair would help
    replaced,  ///< the file's name no longer leads to the file that is open
  };

  explicit StorageError(const std::string& message, Cause cause = Cause::other)
      : std::runtime_error(message), cause_(cause) {}
  [[nodiscard]] Cause cause() const { return cause_; }
  [[nodiscard]] bool full() const { return cause_ == Cause::full; }

 private:
  Cause cause_;
};

}  // namespace rwz::storage
