// How the processes that share a cache know of each other: by locks on the bytes of an empty file
// beside it. A lock ends with its process, so none is ever stale.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>

#include "storage/descriptor.hpp"

namespace rwz::storage {

/// Safe to share between threads.
class LockFile {
 public:
  /// Throws StorageError, also if the file system has no locks.
  explicit LockFile(const std::filesystem::path& cache);

  /// Whether the file system of this cache, which need not exist yet, lacks locks.
  static bool unsupported(const std::filesystem::path& cache);

  /// Runs `open` while no other process is opening or repairing the cache. If it throws, a lock
  /// file that was made for it is removed.
  void alone(const std::function<void()>& open);

  /// A generation is a number for the files that the cache's names lead to. hold() says which this
  /// process has open.
  void hold(std::uint32_t generation);
  [[nodiscard]] bool held_other_than(std::uint32_t generation) const;

  /// Says that this process serves a group, and returns whether another does already.
  bool announce_server();

  /// A job is run by the process that has claimed it. False if another one has.
  bool claim(const std::string& job);
  void release(const std::string& job);

  void release_all();

 private:
  std::filesystem::path cache_, path_;
  bool created_ = false;
  Descriptor file_;
};

}  // namespace rwz::storage
