// An open file, and locks on its bytes.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string_view>
#include <utility>

namespace rwz::storage {

/// Closing any descriptor of a file drops the locks that SQLite holds on it in this process. So
/// this is never used on a cache, or its -shm file, that the process has open.
class Descriptor {
 public:
  enum class Lock { shared, exclusive };

  Descriptor() = default;
  /// Is false if it could not be opened, with the reason in errno.
  Descriptor(const std::filesystem::path& path, int flags, unsigned mode = 0666);
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept;
  ~Descriptor();

  explicit operator bool() const { return number_ >= 0; }
  [[nodiscard]] int number() const { return number_; }

  /// False if the file ends before all of them.
  [[nodiscard]] bool read_at(std::int64_t offset, std::span<char> bytes) const;
  /// Gives the file the owner and permissions of `model`, as far as that is allowed, so that a
  /// command run as root does not lock the cache's owner out.
  void take_after(const std::filesystem::path& model) const;

  /// These locks belong to the descriptor, and end with it or with the process. try_lock() is false
  /// only if another descriptor's lock is in the way.
  [[nodiscard]] bool try_lock(Lock kind, std::int64_t first, std::int64_t count = 1) const;
  void unlock(std::int64_t first, std::int64_t count = 1) const;
  [[nodiscard]] bool locked_by_another(std::int64_t first, std::int64_t count = 1) const;

 private:
  int number_ = -1;
};

/// The file that SQLite would keep beside `cache`, with links followed.
std::filesystem::path beside(const std::filesystem::path& cache, std::string_view suffix);

/// A name beside `cache` that is not taken, such as cache.sqlite.damaged-20260131-235959.
std::filesystem::path dated_name(const std::filesystem::path& cache, std::string_view word);

}  // namespace rwz::storage
