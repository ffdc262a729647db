#include "storage/scratch_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <fstream>
#include <random>
#include <sstream>
#include <system_error>

namespace rwz::storage {

ScratchFile::ScratchFile(std::filesystem::path target, Readers readers)
    : target_(std::move(target)),
      path_(std::filesystem::absolute(target_).parent_path() /
            fmt::format(".rwz-{:08x}.part", std::random_device()())) {
  // Renaming would replace a device or a pipe itself.
  if (std::error_code error; exists(target_, error) && !is_regular_file(target_, error)) {
    errno = is_directory(target_, error) ? EISDIR : EINVAL;
    fail();
  }
  descriptor_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                     readers == Readers::owner ? 0600 : 0666);
  if (descriptor_ < 0) fail();
}

ScratchFile::~ScratchFile() {
  close(descriptor_);
  for (const char* suffix : {"", "-wal", "-shm", "-journal"})
    unlink((path_.string() + suffix).c_str());
}

void ScratchFile::fail() const {
  throw std::system_error(errno, std::generic_category(), "cannot write " + target_.string());
}

void ScratchFile::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) bytes.remove_prefix(written);
  }
}

void ScratchFile::publish() {
  if (fsync(descriptor_) != 0 || rename(path_.c_str(), target_.c_str()) != 0) fail();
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
