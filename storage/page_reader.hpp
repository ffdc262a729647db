// The pages of an SQLite file as its write-ahead log has changed them, read without SQLite, which
// stops at the first damage. The format is that of https://sqlite.org/fileformat2.html. For use
// inside storage/ only.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>

#include "storage/descriptor.hpp"

namespace rwz::storage {

/// A number whose most significant byte comes first.
std::uint64_t big_endian(std::string_view bytes);

class PageReader {
 public:
  using FileReader = std::function<bool(std::int64_t offset, std::span<char>)>;

  /// Takes the transactions that are whole in the log's first `frames`. `log` need not be open, and
  /// must outlive it.
  PageReader(FileReader file, size_t page_size, const Descriptor& log,
             std::uint32_t frames = std::numeric_limits<std::uint32_t>::max());

  [[nodiscard]] size_t page_size() const { return page_size_; }
  /// The last page that the log holds; 0 if none.
  [[nodiscard]] std::uint32_t last_logged() const { return last_logged_; }
  /// Pages are numbered from 1. Empty for one that cannot be read.
  [[nodiscard]] std::string page(std::uint32_t number) const;

 private:
  FileReader file_;
  size_t page_size_;
  const Descriptor& log_;
  std::string salt_;  // marks the frames written since the log last started again
  std::unordered_map<std::uint32_t, std::int64_t> frames_;  // the offset of each page's latest
  std::uint32_t last_logged_ = 0;
};

}  // namespace rwz::storage
