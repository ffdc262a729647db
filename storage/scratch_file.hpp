// A file that appears under its real name whole, or not at all.
#pragma once

#include <filesystem>
#include <string_view>

namespace rwz::storage {

/// An empty file beside `target`, removed on destruction unless it was published. Every method
/// throws std::system_error, with the target's name in its message.
class ScratchFile {
 public:
  enum class Readers { owner, anyone };  ///< `anyone` still heeds the umask

  explicit ScratchFile(std::filesystem::path target, Readers readers = Readers::anyone);
  ~ScratchFile();
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  void append(std::string_view bytes);
  /// Syncs the file and renames it to the target.
  void publish();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path target_, path_;
  int descriptor_ = -1;
};

/// Replaces `target` by these bytes.
void write_file(const std::filesystem::path& target, std::string_view bytes,
                ScratchFile::Readers readers = ScratchFile::Readers::anyone);

/// Throws std::system_error.
std::string read_file(const std::filesystem::path& path);

}  // namespace rwz::storage
