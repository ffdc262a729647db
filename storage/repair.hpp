// Making a sound cache of what can be read in a damaged one.
#pragma once

#include <cstdint>
#include <filesystem>

namespace rwz::storage {

struct RepairReport {
  /// What the cache holds afterwards.
  std::int64_t results = 0, jobs = 0, tokens = 0, trajectories = 0;
  /// Some tokens or revocations may be missing, as there was no second copy to take them from.
  bool tokens_in_doubt = false;
  /// Where the damaged file is now; empty if it was sound, and is unchanged.
  std::filesystem::path original;
};

/// Throws StorageError or std::system_error, and has then changed nothing. It refuses a file that
/// is in use, is not a cache, or is from a newer version.
RepairReport repair(const std::filesystem::path& cache);

}  // namespace rwz::storage
