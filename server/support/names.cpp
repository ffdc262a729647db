#include "server/support/names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/random.h>

#include <algorithm>
#include <system_error>
#include <vector>

#include "server/support/failure.hpp"

namespace rwz::server {

bool is_name(std::string_view name) {
  const auto plain = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
  };
  return !name.empty() && name.size() <= 64 && plain(name.front()) &&
         std::all_of(name.begin(), name.end(),
                     [&](char c) { return plain(c) || c == '.' || c == '_' || c == '-'; });
}

void require_name(std::string_view what, std::string_view name) {
  if (!is_name(name)) {
    throw Failure(Code::invalid_argument,
                  fmt::format("{} must be 1 to 64 letters, digits, '.', '_' and '-', and start "
                              "with a letter or digit",
                              what));
  }
}

std::string random_hex(int bytes) {
  std::vector<unsigned char> random(bytes);
  if (getrandom(random.data(), random.size(), 0) != bytes)
    throw std::system_error(errno, std::generic_category(), "getrandom");
  return fmt::format("{:02x}", fmt::join(random, ""));
}

}  // namespace rwz::server
