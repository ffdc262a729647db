// exp(i·angle) in extended precision. The library is many times slower beyond an eighth of a turn.
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <numbers>

#include "server/core/math/extended.hpp"

namespace rwz {

inline std::complex<Extended> unit_phase(Extended angle) {
  // π/2 in two parts, of which the first has so few digits that its multiples are exact.
  constexpr Extended coarse = 0x1.921fb5p0L;
  constexpr Extended rest = 0x1.110b4611a62633145c06e0e68948p-26L;
  const long long quarters = std::llround(static_cast<double>(angle) * (2 / std::numbers::pi));
  const Extended sine = sin(angle - quarters * coarse - quarters * rest);
  const Extended cosine = sqrt(1 - sine * sine);
  const std::array<Extended, 4> cosines{cosine, -sine, -cosine, sine};
  return {cosines.at(quarters & 3), cosines.at((quarters + 3) & 3)};
}

}  // namespace rwz
