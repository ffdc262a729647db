// A file that appears under its real name whole, or not at all.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "storage/descriptor.hpp"

namespace rwz::storage {

/// An empty file beside `target`, removed on destruction unless it was published. Every method
/// throws std::system_error, with the target's name in its message.
class ScratchFile {
 public:
  enum class Readers { owner, anyone };  ///< `anyone` still heeds the umask

  /// Also sweeps the folder.
  explicit ScratchFile(std::filesystem::path target, Readers readers = Readers::anyone);
  ~ScratchFile();
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] const std::filesystem::path& target() const { return target_; }
  [[nodiscard]] const Descriptor& descriptor() const { return file_; }
  void append(std::string_view bytes);
  /// Syncs the file and renames it to the target.
  void publish();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path target_, path_;
  Descriptor file_;
  int slot_ = -1;  // among the names that a signal's handler can read
};

/// Removes this user's scratch files whose process was killed. On a network file system, where that
/// cannot be told, it removes those untouched for a week.
void sweep_scratch_files(const std::filesystem::path& folder);

/// Removes this process's scratch files. A signal's handler may call it.
void remove_own_scratch_files() noexcept;

/// Replaces `target` by these bytes.
void write_file(const std::filesystem::path& target, std::string_view bytes,
                ScratchFile::Readers readers = ScratchFile::Readers::anyone);

/// Throws std::system_error.
std::string read_file(const std::filesystem::path& path);

}  // namespace rwz::storage
