#include "rwz/observer.hpp"

#include <algorithm>
#include <boost/math/special_functions/jacobi.hpp>
#include <cmath>
#include <numbers>

namespace rwz {

std::complex<double> strain_harmonic(int l, int m, double theta, double phi) {
  // √((2l+1)/4π) times Wigner's d^l_{m2}(θ), as a Jacobi polynomial: the explicit sum cancels
  // badly.
  const int a = std::abs(m - 2);
  const int b = std::abs(m + 2);
  const int n = l - (a + b) / 2;
  double norm = (2 * l + 1) / (4 * std::numbers::pi);
  for (int k = 1; k <= a; ++k) norm *= static_cast<double>(n + b + k) / (n + k);
  const double sign = m > 2 && m % 2 != 0 ? -1 : 1;
  return sign * std::sqrt(norm) * std::pow(std::sin(theta / 2), a) *
         std::pow(std::cos(theta / 2), b) * boost::math::jacobi<double>(n, a, b, std::cos(theta)) *
         std::polar(1.0, m * phi);
}

}  // namespace rwz
