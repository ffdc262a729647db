#include "storage/file_identity.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <chrono>
#include <thread>

#include "storage/storage_error.hpp"

namespace rwz::storage {
namespace {

// A file system that fails for a moment has not replaced the file.
std::uint64_t inode_of(const std::filesystem::path& path, std::uint64_t if_unknown = 0) {
  struct stat status {};
  if (stat(path.c_str(), &status) == 0) return status.st_ino;
  return errno == ENOENT || errno == ENOTDIR ? 0 : if_unknown;
}

}  // namespace

FileIdentity::FileIdentity(const std::filesystem::path& cache)
    : names_{cache, beside(cache, "-wal"), beside(cache, "-shm")},
      place_(cache, O_PATH),
      log_(names_[1], O_RDONLY) {
  for (size_t k = 0; k < names_.size(); ++k) inodes_.at(k) = inode_of(names_.at(k));
  if (place_) raw_ = std::make_unique<Connection>(cache, SQLite::OPEN_READONLY);
}

// Backups and exports have a 1 in this byte of the header. A zeroed header is damage, and no more.
bool FileIdentity::in_wal_mode() const {
  const std::lock_guard lock(mutex_);
  std::array<char, 1> format{};
  return raw_ && raw_->read_raw(18, format) && format[0] != 1;
}

void FileIdentity::clear_the_way(const std::filesystem::path& cache, const LockFile& locks) {
  for (int waited = 0; locks.held_other_than(FileIdentity(cache).generation()); ++waited) {
    if (waited == 2000) {
      throw StorageError(
          fmt::format("{} was replaced while another process had it open; stop that process first",
                      cache.string()));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  const FileIdentity files(cache);
  std::error_code error;
  if (file_size(files.names_[1], error) == 0 || error || files.in_wal_mode()) return;
  std::filesystem::rename(files.names_[1], dated_name(cache, "stale") += "-wal", error);
  unlink(files.names_[2].c_str());
}

std::uint32_t FileIdentity::generation() const {
  std::uint64_t hash = in_wal_mode() ? 1 : 2;
  for (const std::uint64_t inode : inodes_) hash = (hash ^ inode) * 0x9e3779b97f4a7c15;
  return static_cast<std::uint32_t>(hash >> 32);
}

FileIdentity::Fate FileIdentity::fate() const {
  if (!in_wal_mode()) return Fate::overwritten;
  for (size_t k = 0; k < names_.size(); ++k) {
    if (inode_of(names_.at(k), inodes_.at(k)) == inodes_.at(k)) continue;
    struct stat status {};
    return fstat(place_.number(), &status) == 0 && status.st_nlink > 0 ? Fate::moved
                                                                       : Fate::deleted;
  }
  return Fate::in_place;
}

void FileIdentity::remove_log() const {
  for (size_t k = 1; k < names_.size(); ++k) {
    if (inode_of(names_.at(k)) == inodes_.at(k)) unlink(names_.at(k).c_str());
  }
}

}  // namespace rwz::storage
