#include "storage/page_reader.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

namespace rwz::storage {
namespace {

constexpr size_t log_header = 32;
constexpr size_t frame_header = 24;

// The log's running checksum.
class LogChecksum {
 public:
  explicit LogChecksum(bool big) : big_(big) {}

  void add(std::string_view bytes) {
    for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
      sums_[0] += word(bytes.substr(0, 4)) + sums_[1];
      sums_[1] += word(bytes.substr(4, 4)) + sums_[0];
    }
  }
  [[nodiscard]] bool equals(std::string_view stored) const {
    return big_endian(stored.substr(0, 4)) == sums_[0] &&
           big_endian(stored.substr(4, 4)) == sums_[1];
  }

 private:
  [[nodiscard]] std::uint32_t word(std::string_view bytes) const {
    const auto value = static_cast<std::uint32_t>(big_endian(bytes));
    return big_ ? value : __builtin_bswap32(value);
  }

  bool big_;
  std::array<std::uint32_t, 2> sums_{};
};

}  // namespace

std::uint64_t big_endian(std::string_view bytes) {
  std::uint64_t value = 0;
  for (const char byte : bytes) value = value << 8 | static_cast<unsigned char>(byte);
  return value;
}

PageReader::PageReader(FileReader file, size_t page_size, const Descriptor& log,
                       std::uint32_t frames)
    : file_(std::move(file)), page_size_(page_size), log_(log) {
  std::string header(log_header, '\0');
  if (!log.read_at(0, header) || big_endian(header.substr(8, 4)) != page_size) return;
  salt_ = header.substr(16, 8);
  LogChecksum checksum((header[3] & 1) != 0);
  checksum.add(header.substr(0, 24));
  std::string buffer(frame_header + page_size, '\0');
  const std::string_view frame = buffer;
  std::vector<std::pair<std::uint32_t, std::int64_t>> uncommitted;
  for (std::int64_t offset = log_header; frames-- > 0 && log.read_at(offset, buffer);
       offset += std::ssize(frame)) {
    checksum.add(frame.substr(0, 8));
    checksum.add(frame.substr(frame_header));
    if (frame.substr(8, 8) != salt_ || !checksum.equals(frame.substr(16, 8))) break;
    uncommitted.emplace_back(big_endian(frame.substr(0, 4)), offset);
    if (big_endian(frame.substr(4, 4)) == 0) continue;
    for (const auto& [number, place] : std::exchange(uncommitted, {})) {
      frames_[number] = place;
      last_logged_ = std::max(last_logged_, number);
    }
  }
}

std::string PageReader::page(std::uint32_t number) const {
  std::string bytes(page_size_, '\0');
  if (const auto frame = frames_.find(number); frame != frames_.end()) {
    // A log starts again only once the file has all of it, and a frame's salt is written before its
    // page.
    std::string salt(8, '\0');
    if (log_.read_at(frame->second + std::int64_t{frame_header}, bytes) &&
        log_.read_at(frame->second + 8, salt) && salt == salt_)
      return bytes;
  }
  return number > 0 && file_((number - 1) * std::ssize(bytes), bytes) ? bytes : "";
}

}  // namespace rwz::storage
