#include "server/core/motion/bound_elements.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "rwz/errors.hpp"
#include "server/core/motion/geodesic.hpp"

namespace rwz {

std::pair<double, double> bound_elements(double energy, double angular_momentum) {
  const long double momentum = std::abs(angular_momentum);
  const long double last_place = std::numeric_limits<double>::epsilon();
  if (!(square(momentum) > 12)) {
    refuse(
        "angular_momentum", angular_momentum,
        "with an energy below 1 its size must exceed sqrt(12) = 3.4641, or the particle falls in; "
        "a plunge needs an energy of at least 1");
  }
  // The circular orbits of this L lie at the top of the potential's barrier, and at its bottom.
  const long double top = barrier_top(momentum);
  const long double bottom = 4 / (3 * square(momentum) * top);
  const long double least = energy_of(2 / bottom, 0);
  const auto speed_squared = [&](long double sigma) {
    return radial_speed_squared(energy, momentum, sigma);
  };
  if (energy < least - 2 * last_place || speed_squared(top) >= 0) {
    const long double most = momentum < 4 ? energy_of(2 / top, 0) : 1;
    refuse("energy", energy,
           fmt::format("with angular_momentum = {} a bound orbit has one from {}, where it is "
                       "circular with --radius {}, to below {}{}",
                       angular_momentum, static_cast<double>(least),
                       static_cast<double>(2 / bottom), static_cast<double>(most),
                       energy < least
                           ? "; or name it with --p and --e"
                           : "; this one falls in, and a plunge needs an energy of at least 1"));
  }
  long double p = 2 / bottom;
  long double e = 0;
  if (energy > least + 2 * last_place) {
    // The cubic's third root is well apart from the two turning points even when they nearly meet.
    p = 4 / (1 - zero_of(speed_squared, top, 1));
    e = std::sqrt(
        std::max(1 - (1 - square(energy)) * p * p * p / (square(momentum) * (p - 4)), 0.0L));
  }
  for (int decimals = 0; decimals < 15; ++decimals) {
    const long double scale = std::pow(10.0L, decimals);
    const auto short_p = static_cast<double>(std::round(p * scale) / scale);
    const auto short_e = static_cast<double>(std::round(e * scale) / scale);
    if (std::abs(energy_of(short_p, short_e) - energy) <= 2 * last_place &&
        std::abs(angular_momentum_of(short_p, short_e) / momentum - 1) <= 2 * last_place) {
      return {short_p, short_e};
    }
  }
  return {static_cast<double>(p), static_cast<double>(e)};
}

}  // namespace rwz
