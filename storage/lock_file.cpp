#include "storage/lock_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstring>
#include <thread>
#include <tuple>

#include "storage/storage_error.hpp"

namespace rwz::storage {
namespace {

constexpr std::int64_t opening_byte = 0;
constexpr std::int64_t server_byte = 1;
constexpr std::int64_t probe_byte = 2;
constexpr std::int64_t generations = std::int64_t{1} << 32;  // their number, and the first byte
constexpr std::int64_t first_job_byte = std::int64_t{1} << 61;

// FNV-1a, as every version must choose the same byte.
std::int64_t job_byte(const std::string& name) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char c : name) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
  return first_job_byte + static_cast<std::int64_t>(hash % first_job_byte);
}

// By the kind of lock that SQLite takes.
bool lacks_locks(const Descriptor& file) {
  struct flock range {};
  range.l_type = F_RDLCK;
  range.l_start = probe_byte;
  range.l_len = 1;
  return fcntl(file.number(), F_SETLK, &range) != 0 &&
         (errno == ENOLCK || errno == ENOSYS || errno == EOPNOTSUPP);
}

Descriptor open_lock_file(const std::filesystem::path& path, bool& created) {
  Descriptor file(path, O_RDWR | O_CREAT | O_EXCL);
  created = static_cast<bool>(file);
  return created || errno != EEXIST ? std::move(file) : Descriptor(path, O_RDWR | O_NOFOLLOW);
}

}  // namespace

LockFile::LockFile(const std::filesystem::path& cache)
    : cache_(cache), path_(beside(cache, "-lock")), file_(open_lock_file(path_, created_)) {
  if (!file_) {
    const bool full = errno == ENOSPC || errno == EDQUOT;
    throw StorageError(fmt::format("cannot write {}: {}; {}", path_.string(), std::strerror(errno),
                                   full ? "free some space" : "check its permissions"),
                       full ? StorageError::Cause::full : StorageError::Cause::other);
  }
  // The cache may have been opened to a group since.
  if (created_ || geteuid() != 0) file_.take_after(cache_);
  if (!lacks_locks(file_)) return;
  if (created_) unlink(path_.c_str());
  throw StorageError(
      fmt::format("{} is on a file system without locks, where a cache is not safe; name a file on "
                  "a local disk with --cache or RWZ_CACHE",
                  cache_.string()));
}

bool LockFile::unsupported(const std::filesystem::path& cache) {
  std::error_code ignored;
  create_directories(cache.parent_path(), ignored);
  bool created = false;
  const Descriptor file = open_lock_file(beside(cache, "-lock"), created);
  if (created) file.take_after(cache);
  return file && lacks_locks(file);
}

void LockFile::alone(const std::function<void()>& open) {
  for (int waited = 0; !file_.try_lock(Descriptor::Lock::exclusive, opening_byte); ++waited) {
    if (waited == 60'000) {
      throw StorageError(fmt::format(
          "{} is being opened or repaired by another process; try again when it has finished",
          cache_.string()));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  try {
    open();
  } catch (...) {
    if (created_) unlink(path_.c_str());
    file_.unlock(opening_byte);
    throw;
  }
  file_.unlock(opening_byte);
}

void LockFile::hold(std::uint32_t generation) {
  std::ignore = file_.try_lock(Descriptor::Lock::shared, generations + generation);
}

bool LockFile::held_other_than(std::uint32_t generation) const {
  return file_.locked_by_another(generations - 1, generation + std::int64_t{1}) ||
         file_.locked_by_another(generations + generation + 1, generations - generation);
}

bool LockFile::announce_server() {
  std::ignore = file_.try_lock(Descriptor::Lock::shared, server_byte);
  return file_.locked_by_another(server_byte);
}

bool LockFile::claim(const std::string& job) {
  return file_.try_lock(Descriptor::Lock::exclusive, job_byte(job));
}

void LockFile::release(const std::string& job) { file_.unlock(job_byte(job)); }

void LockFile::release_all() { file_.unlock(0, 0); }

}  // namespace rwz::storage
