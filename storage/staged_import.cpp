#include "storage/staged_import.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <random>
#include <tuple>

namespace rwz::storage {
namespace {

constexpr const char* import_suffix = "-import-";

}  // namespace

StagedImport::StagedImport(ResultStore& cache)
    : cache_(cache),
      file_(beside(cache.database().path(),
                   fmt::format("{}{:08x}", import_suffix, std::random_device()())),
            ScratchFile::Readers::owner),
      staged_(file_.path(), Database::Access::scratch) {
  std::ignore = file_.descriptor().try_lock(Descriptor::Lock::exclusive, 0);
}

void StagedImport::add(std::vector<Entry> entries) {
  ResultStore(staged_).apply({{}, std::move(entries), {}});
}

std::int64_t StagedImport::count() { return ResultStore(staged_).count(); }

std::int64_t StagedImport::commit() {
  file_.publish();
  try {
    const std::int64_t added = cache_.merge(ResultStore(staged_));
    unlink(file_.target().c_str());
    return added;
  } catch (...) {
    unlink(file_.target().c_str());
    throw;
  }
}

std::int64_t complete_imports(ResultStore& cache) {
  const std::filesystem::path start = beside(cache.database().path(), import_suffix);
  std::int64_t added = 0;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(start.parent_path(), error)) {
    const std::string name = entry.path().string();
    if (!name.starts_with(start.string()) || name.size() != start.string().size() + 8) continue;
    const Descriptor file(entry.path(), O_RDWR | O_NOFOLLOW);
    if (!file || !file.try_lock(Descriptor::Lock::exclusive, 0)) continue;
    Database staged(entry.path(), Database::Access::read_only);
    added += cache.merge(ResultStore(staged));
    unlink(name.c_str());
  }
  return added;
}

}  // namespace rwz::storage
