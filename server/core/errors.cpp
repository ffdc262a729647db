#include "rwz/errors.hpp"

#include <fmt/format.h>

namespace rwz {

void refuse(std::string_view field, double value, std::string_view rule) {
  throw InvalidInput(fmt::format("{} = {} is not allowed: {}", field, value, rule));
}

void require_range(std::string_view field, double value, double low, double high) {
  if (!(value >= low && value <= high)) {
    refuse(field, value, fmt::format("it must be from {} to {}", low, high));
  }
}

}  // namespace rwz
