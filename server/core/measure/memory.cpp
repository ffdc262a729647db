#include "rwz/memory.hpp"

#include <algorithm>
#include <boost/math/special_functions/hypergeometric_pFq.hpp>
#include <cmath>
#include <limits>
#include <numbers>

#include "server/core/kernels/dispatch.hpp"
#include "server/core/measure/signal.hpp"
#include "server/core/motion/geodesic.hpp"

namespace rwz {
namespace {

constexpr long double half_turn = std::numbers::pi_v<long double>;
constexpr long double some_last_places = 100 * kernels::last_place<Extended>;

// r h_lm over Y*_lm(n).
long double free_strain(Field field, int l, long double speed_squared) {
  const bool gravity = field == Field::gravity;
  const long double energy = 1 / std::sqrt(1 - speed_squared);
  long double size = gravity
                         ? 8 * half_turn * energy * std::sqrt((l + 2.0L) * (l + 1) / (l * (l - 1)))
                         : 4 * half_turn / energy;
  for (int k = 1; k <= l; ++k) size *= std::sqrt(speed_squared) * k / (2 * k + 1);
  const long double first = (l + (gravity ? -1 : 1)) / 2.0L;
  return size * boost::math::hypergeometric_pFq({first, first + 0.5L}, {l + 1.5L}, speed_squared);
}

// v², and how far E's last place may have put it off. A parabola's is exactly zero.
std::array<long double, 2> speed_squared_of(const Orbit& orbit) {
  if (orbit.course().falls_in)
    return {(orbit.energy() - 1) * (orbit.energy() + 1) / square(orbit.energy()), 0};
  const long double e = orbit.e();
  const long double own = (e - 1) * (e + 1) * (orbit.p() - 4) / (square(orbit.p() - 2) - 4 * e * e);
  return {own, e == 1 ? 0 : some_last_places / 10 * e / orbit.p()};
}

}  // namespace

Memory mode_memory(const Orbit& orbit, const Mode& mode) {
  const int m = std::abs(mode.m);
  const auto [speed_squared, doubt] = speed_squared_of(orbit);
  const long double factor = equatorial_harmonic(mode.l, m) / std::abs(strain_factor(mode));
  const long double size = factor * free_strain(mode.field, mode.l, speed_squared);
  const long double larger = factor * free_strain(mode.field, mode.l, speed_squared + doubt);
  // Far beyond either end of its table, an orbit stays at that end.
  const long double ever = square(farthest_radius);
  const long double inward = orbit.at(-ever).phi + half_turn;
  const std::complex<long double> before = size * rotation(m, inward);
  const std::complex<long double> after =
      orbit.course().falls_in ? 0 : size * rotation(m, orbit.at(ever).phi);
  // Each whirl magnifies the last place of the orbit's constants.
  const long double turned = m * some_last_places * std::exp(std::abs(inward - half_turn));
  const auto error =
      static_cast<double>(std::abs(larger - size) +
                          std::abs(size) * (turned + 4 * std::numeric_limits<double>::epsilon()));

  Memory memory{{std::complex<double>(before), error},
                {std::complex<double>(after), orbit.course().falls_in ? 0 : error},
                {std::complex<double>(after - before), 2 * error},
                {}};
  const double weight = flux_coefficient(mode) * (m == 0 ? 1 : 2) / std::numbers::pi;
  const double change = std::abs(memory.change.value);
  memory.density = {weight * change * change, weight * 4 * (change + error) * error};
  for (Measured* limit : {&memory.before, &memory.after, &memory.change})
    *limit = mode.m < 0 ? mirrored(*limit, m) : *limit;
  return memory;
}

// Σ_m |Y_lm|² is (2l+1)/4π. Each l is then less than v/(1 + 1/E) times the one before.
double memory_beyond(const Orbit& orbit, Field field, int l) {
  const long double speed_squared = speed_squared_of(orbit)[0];
  const long double ratio = std::sqrt(speed_squared) / (1 + 1 / orbit.energy());
  return static_cast<double>(free_strain(field, l + 1, speed_squared) *
                             std::sqrt((2 * l + 3) / (4 * half_turn)) / (1 - ratio));
}

}  // namespace rwz
