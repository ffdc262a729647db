#include "server/core/math/double_double.hpp"

#include <array>
#include <numbers>

namespace rwz {
namespace {

// The first that is left out is below the last place.
constexpr int taylor_terms = 30;

DoubleDouble inverse_factorial(int n) {
  static const auto table = [] {
    std::array<DoubleDouble, taylor_terms> result{1};
    for (int k = 1; k < taylor_terms; ++k) result[k] = result[k - 1] / k;
    return result;
  }();
  return table[n];
}

// Σ x^(2k+1) signᵏ/(2k+1)!, which is sinh x or sin x, for |x| < 1.
DoubleDouble odd_series(DoubleDouble x, int sign) {
  const DoubleDouble square = sign * x * x;
  DoubleDouble sum = 0;
  for (int n = taylor_terms - 1; n > 0; n -= 2) sum = sum * square + inverse_factorial(n);
  return sum * x;
}

}  // namespace

DoubleDouble sin(DoubleDouble x) { return odd_series(x, -1); }

DoubleDouble exp(DoubleDouble x) {
  constexpr DoubleDouble ln2 = DoubleDouble::sum(std::numbers::ln2, 0x1.abc9e3b39803fp-56);
  const double doublings = std::round(x.high() / std::numbers::ln2);
  const DoubleDouble odd = odd_series(x - doublings * ln2, 1);
  return (odd + sqrt(1 + odd * odd)) * std::exp2(doublings);
}

// One step of Newton's method doubles the digits.
DoubleDouble log(DoubleDouble x) {
  const double rough = std::log(x.high());
  return rough + (x * exp(DoubleDouble(-rough)) - 1);
}

DoubleDouble cosh(DoubleDouble x) {
  const DoubleDouble growing = exp(abs(x));
  return (growing + 1 / growing) / 2;
}

DoubleDouble tanh(DoubleDouble x) {
  if (std::abs(x.high()) < 1) {
    const DoubleDouble odd = odd_series(x, 1);
    return odd / sqrt(1 + odd * odd);
  }
  const DoubleDouble growing = exp(x);
  return (growing - 1 / growing) / (growing + 1 / growing);
}

}  // namespace rwz
