// An import on its way into a cache.
//
// The entries wait in a file of their own, so that a slow sender never holds the cache's lock. Once
// all have come, that file takes a lasting name until it is merged. So an import that a kill cuts
// short has either added nothing, or is completed when the cache is next served.
#pragma once

#include <cstdint>
#include <vector>

#include "storage/result_store.hpp"
#include "storage/scratch_file.hpp"

namespace rwz::storage {

/// Throws StorageError or std::system_error. The cache must outlive it.
class StagedImport {
 public:
  explicit StagedImport(ResultStore& cache);

  void add(std::vector<Entry> entries);
  /// The number of different keys.
  [[nodiscard]] std::int64_t count();
  /// Call it once. Returns the number of entries that the cache gained.
  std::int64_t commit();

 private:
  ResultStore& cache_;
  ScratchFile file_;
  Database staged_;
};

/// Merges what killed imports have left, and returns the number of entries gained.
std::int64_t complete_imports(ResultStore& cache);

}  // namespace rwz::storage
