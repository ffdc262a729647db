// Disk space set aside in a file beside the cache. When the disk fills, new results are refused,
// and this is spent on what must still work: opening, recording jobs, revoking and pruning.
#pragma once

#include <cstdint>
#include <filesystem>
#include <mutex>

namespace rwz::storage {

/// Safe to share between threads, and its file between processes.
class Reserve {
 public:
  /// With `whole` it has its largest size at once. Otherwise it grows with the cache.
  Reserve(const std::filesystem::path& cache, bool whole);

  /// Makes the reserve complete, and says whether the disk has room for `bytes` besides.
  bool leaves_room_for(std::int64_t bytes);
  /// Gives up to `bytes` to the file system, but keeps `share_kept` of the complete size. False if
  /// there was nothing to give.
  bool spend(std::int64_t bytes, double share_kept);

  /// What the disk has left; infinite if it does not say.
  [[nodiscard]] double free_bytes() const;
  /// The largest size for this disk, which bounds what one transaction may need.
  [[nodiscard]] std::int64_t largest() const { return largest_; }

 private:
  [[nodiscard]] std::int64_t complete_size() const;

  std::filesystem::path cache_, path_;
  bool whole_;
  std::int64_t largest_;
  std::mutex mutex_;
};

}  // namespace rwz::storage
