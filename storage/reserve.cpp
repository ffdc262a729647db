#include "storage/reserve.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cmath>
#include <optional>
#include <tuple>

#include "storage/descriptor.hpp"

namespace rwz::storage {
namespace {

constexpr std::int64_t least_reserve = 256 << 10;
constexpr std::int64_t most_reserve = 16 << 20;  // four times SQLite's usual write-ahead log

struct DiskSpace {
  std::int64_t total, free;
};

// Some network file systems do not say.
std::optional<DiskSpace> disk_space(const std::filesystem::path& folder) {
  struct statvfs disk {};
  if (statvfs(folder.c_str(), &disk) != 0 || disk.f_blocks == 0) return std::nullopt;
  const auto bytes = [&](fsblkcnt_t blocks) {
    return static_cast<std::int64_t>(
        std::min(1e18, static_cast<double>(blocks) * static_cast<double>(disk.f_frsize)));
  };
  return DiskSpace{bytes(disk.f_blocks), bytes(geteuid() == 0 ? disk.f_bfree : disk.f_bavail)};
}

std::int64_t size_or_zero(const std::filesystem::path& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 ? status.st_size : 0;
}

}  // namespace

Reserve::Reserve(const std::filesystem::path& cache, bool whole)
    : cache_(cache), path_(beside(cache, "-reserve")), whole_(whole), largest_(most_reserve) {
  if (const auto disk = disk_space(path_.parent_path()))
    largest_ = std::min(largest_, disk->total / 8);
  if (rlimit limit{}; getrlimit(RLIMIT_FSIZE, &limit) == 0)
    largest_ = static_cast<std::int64_t>(std::min<rlim_t>(largest_, limit.rlim_cur));
}

std::int64_t Reserve::complete_size() const {
  if (whole_) return largest_;
  const auto size = std::bit_ceil(static_cast<std::uint64_t>(size_or_zero(cache_)));
  return std::min(std::max(static_cast<std::int64_t>(size), least_reserve), largest_);
}

double Reserve::free_bytes() const {
  const auto disk = disk_space(path_.parent_path());
  return disk ? static_cast<double>(disk->free) : HUGE_VAL;
}

bool Reserve::leaves_room_for(std::int64_t bytes) {
  const std::lock_guard lock(mutex_);
  const std::int64_t size = size_or_zero(path_);
  const std::int64_t missing = std::max<std::int64_t>(complete_size() - size, 0);
  // The margin keeps this from taking back what was just spent, before that has been used.
  const std::int64_t margin = std::min(least_reserve, largest_ / 4);
  const auto disk = disk_space(path_.parent_path());
  if (disk && disk->free < missing + margin) return false;
  if (missing > 0) {
    const Descriptor file(path_, O_WRONLY | O_CREAT | O_NOFOLLOW);
    if (size == 0) file.take_after(cache_);
    const int error = file ? posix_fallocate(file.number(), size, missing) : errno;
    if (error != 0 && file) std::ignore = ftruncate(file.number(), size);
    if (error == ENOSPC || error == EDQUOT) return false;
  }
  return !disk || disk->free >= missing + margin + bytes;
}

bool Reserve::spend(std::int64_t bytes, double share_kept) {
  const std::lock_guard lock(mutex_);
  const auto floor = static_cast<std::int64_t>(share_kept * static_cast<double>(complete_size()));
  const std::int64_t size = size_or_zero(path_);
  const Descriptor file(path_, O_WRONLY | O_NOFOLLOW);
  return size > floor && file && ftruncate(file.number(), std::max(size - bytes, floor)) == 0;
}

}  // namespace rwz::storage
