#include "storage/descriptor.hpp"

#include <fcntl.h>
#include <fmt/chrono.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <ctime>
#include <tuple>

namespace rwz::storage {
namespace {

struct flock byte_range(int type, std::int64_t first, std::int64_t count) {
  struct flock range {};
  range.l_type = static_cast<short>(type);
  range.l_whence = SEEK_SET;
  range.l_start = first;
  range.l_len = count;
  return range;
}

}  // namespace

Descriptor::Descriptor(const std::filesystem::path& path, int flags, unsigned mode)
    : number_(open(path.c_str(), flags | O_CLOEXEC | O_NONBLOCK, mode)) {}

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
  std::swap(number_, other.number_);
  return *this;
}

Descriptor::~Descriptor() {
  const int reason = errno;
  if (number_ >= 0) close(number_);
  errno = reason;
}

bool Descriptor::read_at(std::int64_t offset, std::span<char> bytes) const {
  return pread(number_, bytes.data(), bytes.size(), offset) == std::ssize(bytes);
}

void Descriptor::take_after(const std::filesystem::path& model) const {
  struct stat status {};
  if (stat(model.c_str(), &status) != 0) return;
  std::ignore =
      fchown(number_, geteuid() == 0 ? status.st_uid : static_cast<uid_t>(-1), status.st_gid);
  fchmod(number_, status.st_mode & 0666);
}

bool Descriptor::try_lock(Lock kind, std::int64_t first, std::int64_t count) const {
  struct flock range = byte_range(kind == Lock::shared ? F_RDLCK : F_WRLCK, first, count);
  return fcntl(number_, F_OFD_SETLK, &range) == 0 || (errno != EAGAIN && errno != EACCES);
}

void Descriptor::unlock(std::int64_t first, std::int64_t count) const {
  struct flock range = byte_range(F_UNLCK, first, count);
  fcntl(number_, F_OFD_SETLK, &range);
}

bool Descriptor::locked_by_another(std::int64_t first, std::int64_t count) const {
  struct flock range = byte_range(F_WRLCK, first, count);
  return fcntl(number_, F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
}

std::filesystem::path beside(const std::filesystem::path& cache, std::string_view suffix) {
  std::filesystem::path real = cache;
  std::error_code error;
  for (int depth = 0; depth < 40 && is_symlink(real, error); ++depth)
    real = real.parent_path() / read_symlink(real, error);
  return real += suffix;
}

std::filesystem::path dated_name(const std::filesystem::path& cache, std::string_view word) {
  for (std::time_t time = std::time(nullptr);; ++time) {
    std::filesystem::path name =
        beside(cache, fmt::format(".{}-{:%Y%m%d-%H%M%S}", word, fmt::gmtime(time)));
    if (std::error_code error; !exists(name, error)) return name;
  }
}

}  // namespace rwz::storage
