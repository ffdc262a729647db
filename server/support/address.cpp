#include "server/support/address.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>

#include <charconv>

#include "rwz/errors.hpp"

namespace rwz::server {

Address Address::parse(const std::string& flag, const std::string& text) {
  const bool bracketed = text.starts_with('[');
  const size_t host_end = std::min(bracketed ? text.find(']') : text.find(':'), text.size());
  Address address{bracketed ? text.substr(1, host_end - 1) : text.substr(0, host_end),
                  default_port};
  const std::string rest = text.substr(std::min(host_end + (bracketed ? 1 : 0), text.size()));
  const std::string_view allowed =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_:";
  bool valid = !address.host.empty() &&
               address.host.find_first_not_of(allowed) == std::string::npos &&
               (!bracketed || host_end < text.size());
  if (!rest.empty()) {
    const char* end = rest.data() + rest.size();
    const auto [stop, error] = std::from_chars(rest.data() + 1, end, address.port);
    valid = valid && rest.front() == ':' && error == std::errc() && stop == end &&
            address.port >= 0 && address.port <= 65535;
  }
  if (!valid)
    throw InvalidInput(fmt::format(
        "{} = {} is not allowed: it must be HOST:PORT, with a port up to 65535", flag, text));
  return address;
}

std::string Address::text() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                             : fmt::format("[{}]:{}", host, port);
}

bool Address::loopback() const {
  if (in_addr four{}; inet_pton(AF_INET, host.c_str(), &four) == 1)
    return ntohl(four.s_addr) >> 24U == 127;
  if (in6_addr six{}; inet_pton(AF_INET6, host.c_str(), &six) == 1)
    return IN6_IS_ADDR_LOOPBACK(&six);
  return host == "localhost";
}

}  // namespace rwz::server
