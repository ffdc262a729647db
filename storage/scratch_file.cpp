#include "storage/scratch_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <climits>
#include <ctime>
#include <fstream>
#include <random>
#include <sstream>
#include <system_error>

namespace rwz::storage {
namespace {

constexpr std::time_t week = std::time_t{7} * 86400;

struct OwnName {
  std::atomic<bool> taken = false, ready = false;
  std::array<char, PATH_MAX> text{};
};
std::array<OwnName, 16> own_names;

int remember(const std::string& name) {
  for (int slot = 0; slot < std::ssize(own_names) && name.size() < PATH_MAX; ++slot) {
    OwnName& own = own_names.at(slot);
    if (own.taken.exchange(true)) continue;
    std::copy_n(name.c_str(), name.size() + 1, own.text.begin());
    own.ready = true;
    return slot;
  }
  return -1;
}

// Whether every process that can write here is on this machine, and so shows its locks.
bool on_local_disk(const std::filesystem::path& folder) {
  constexpr std::int64_t zfs = 0x2fc12fc1;
  constexpr std::array<std::int64_t, 7> local{EXT4_SUPER_MAGIC,
                                              XFS_SUPER_MAGIC,
                                              BTRFS_SUPER_MAGIC,
                                              TMPFS_MAGIC,
                                              OVERLAYFS_SUPER_MAGIC,
                                              F2FS_SUPER_MAGIC,
                                              zfs};
  struct statfs disk {};
  return statfs(folder.c_str(), &disk) == 0 && std::ranges::count(local, disk.f_type) > 0;
}

// With what SQLite and the cache keep beside it.
void remove_scratch_file(const std::string& name) {
  for (const char* suffix : {"-wal", "-shm", "-journal", "-lock", "-reserve", ""})
    unlink((name + suffix).c_str());
}

}  // namespace

ScratchFile::ScratchFile(std::filesystem::path target, Readers readers)
    : target_(std::move(target)) {
  // Renaming would replace a device or a pipe itself.
  if (std::error_code error; exists(target_, error) && !is_regular_file(target_, error)) {
    errno = is_directory(target_, error) ? EISDIR : EINVAL;
    fail();
  }
  const std::filesystem::path folder = absolute(target_).parent_path();
  sweep_scratch_files(folder);
  // Another process may sweep it away in the moment before it is locked.
  do {
    path_ = folder / fmt::format(".rwz-{:08x}.part", std::random_device()());
    file_ = Descriptor(path_, O_RDWR | O_CREAT | O_EXCL, readers == Readers::owner ? 0600 : 0666);
    if (!file_) fail();
  } while (on_local_disk(folder) &&
           !(file_.try_lock(Descriptor::Lock::exclusive, 0) && access(path_.c_str(), F_OK) == 0));
  slot_ = remember(path_.string());
}

ScratchFile::~ScratchFile() {
  remove_scratch_file(path_.string());
  if (slot_ < 0) return;
  own_names[slot_].ready = false;
  own_names[slot_].taken = false;
}

void ScratchFile::fail() const {
  throw std::system_error(errno, std::generic_category(), "cannot write " + target_.string());
}

void ScratchFile::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(file_.number(), bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) bytes.remove_prefix(written);
  }
}

void ScratchFile::publish() {
  if (fsync(file_.number()) != 0 || rename(path_.c_str(), target_.c_str()) != 0) fail();
}

void sweep_scratch_files(const std::filesystem::path& folder) {
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    if (name.size() != 18 || !name.starts_with(".rwz-") || !name.ends_with(".part")) continue;
    struct stat status {};
    if (lstat(entry->path().c_str(), &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_uid != geteuid())
      continue;
    const Descriptor file(entry->path(), O_RDONLY | O_NOFOLLOW);
    if (on_local_disk(folder) ? file && file.try_lock(Descriptor::Lock::shared, 0)
                              : status.st_mtime < std::time(nullptr) - week)
      remove_scratch_file(entry->path().string());
  }
}

void remove_own_scratch_files() noexcept {
  for (const OwnName& own : own_names) {
    if (own.ready) unlink(own.text.data());
  }
}

void write_file(const std::filesystem::path& target, std::string_view bytes,
                ScratchFile::Readers readers) {
  ScratchFile file(target, readers);
  file.append(bytes);
  file.publish();
}

std::string read_file(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file)
    throw std::system_error(errno, std::generic_category(), "cannot read " + path.string());
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

}  // namespace rwz::storage
