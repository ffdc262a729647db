#include "rwz/mode.hpp"

#include <cmath>
#include <numbers>

#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "server/core/math/extended.hpp"

namespace rwz {
namespace {

// (l+2)!/(l−2)!
double falling_product(double l) { return (l + 2) * (l + 1) * l * (l - 1); }

}  // namespace

int lowest_l(Field field) { return field == Field::gravity ? 2 : 0; }

void validate(const Mode& mode) {
  require_range("l", mode.l, lowest_l(mode.field), limits::max_l);
  require_range("m", mode.m, -mode.l, mode.l);
}

Equation equation_of(const Mode& mode) {
  if (mode.field == Field::scalar) return Equation::scalar;
  return (mode.l + mode.m) % 2 == 0 ? Equation::polar : Equation::axial;
}

bool vanishes(const Mode& mode) {
  return mode.field == Field::scalar && (mode.l + mode.m) % 2 != 0;
}

double flux_coefficient(const Mode& mode) {
  if (mode.field == Field::scalar) return 1 / (4 * std::numbers::pi);
  return falling_product(mode.l) / (64 * std::numbers::pi);
}

std::complex<double> strain_factor(const Mode& mode) {
  if (mode.field == Field::scalar) return 1;
  const double size = std::sqrt(falling_product(mode.l)) / 2;
  return equation_of(mode) == Equation::polar ? std::complex(size, 0.0) : std::complex(0.0, -size);
}

double toolkit_factor(const Mode& mode) {
  if (mode.field == Field::scalar) return 1;
  const double l = mode.l;
  return equation_of(mode) == Equation::polar ? l * (l + 1) / 4 : -(l - 1) * (l + 2) / 2;
}

long double equatorial_harmonic(int l, int m) {
  if ((l + m) % 2 != 0) return 0;
  // On the equator Y² = (2l+1)/4π · (l+m−1)!!/(l+m)!! · (l−m−1)!!/(l−m)!!.
  Extended square = (2 * l + 1) / (4 * std::numbers::pi_v<long double>);
  for (const int top : {l + m, l - m}) {
    for (int k = 2; k <= top; k += 2) square *= static_cast<Extended>(k - 1) / k;
  }
  return ((l + m) % 4 == 0 ? 1 : -1) * sqrt(square);
}

long double equatorial_harmonic_slope(int l, int m) {
  if (m == l) return 0;
  return std::sqrt(static_cast<long double>(l - m) * (l + m + 1)) * equatorial_harmonic(l, m + 1);
}

}  // namespace rwz
