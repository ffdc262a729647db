// The hyperboloidal slicing: σ = 2/r and t = 4(τ − H(σ)). Null infinity is σ = 0, where u = 4τ; the
// horizon is σ = 1, where v = 4τ + 4. Away from the particle a mode obeys
//     (1+σ) Ψ_ττ = σ²(1−σ) Ψ_σσ + σ(2−3σ) Ψ_σ + (1−2σ²) Ψ_τσ − 2σ Ψ_τ − U Ψ,
// and neither end takes a boundary condition.
#pragma once

#include <cmath>

#include "rwz/mode.hpp"
#include "server/core/math/extended.hpp"

namespace rwz {

/// H = [ln(1−σ) − 1/σ + ln σ]/2.
inline long double height(long double sigma) {
  // A pair of doubles is far quicker than a long double in software, but has no infinities.
  if (const Extended own = sigma; std::is_same_v<Extended, DoubleDouble> && own > 1e-100 && own < 1)
    return (log((1 - own) * own) - 1 / own) / 2;
  return (std::log1p(-sigma) - 1 / sigma + std::log(sigma)) / 2;
}

/// (ds/dτ)² for proper time s, on a path with these dr/dτ and r dφ/dτ. It is regular at the
/// horizon. `Value` is a real number or a Series of them.
template <class Value>
Value proper_rate_squared(const Value& sigma, const Value& radial, const Value& turning) {
  const Value squared = sigma * sigma;
  return sigma * -16 + radial * (squared * -16 + 8 - (squared + squared * sigma) * radial * 4) -
         turning * turning + 16;
}

/// The potential U(σ) of one of the three equations.
struct Potential {
  Equation equation;
  int l;

  /// λ = (l+2)(l−1)/2, always a whole number.
  [[nodiscard]] int lambda() const { return (l + 2) * (l - 1) / 2; }

  /// `Value` is a real number or a Series of them.
  template <class Value>
  Value operator()(const Value& sigma) const {
    if (equation == Equation::scalar) return sigma + l * (l + 1);
    if (equation == Equation::axial) return sigma * -3 + l * (l + 1);
    // [2λ²(λ+1) + 3λ²σ + (9/2)λσ² + (9/4)σ³] / (λ + 3σ/2)², exact in double up to l = 100.
    const double k = lambda();
    const Value root = sigma * 1.5 + k;
    return (((sigma * 2.25 + 4.5 * k) * sigma + 3 * k * k) * sigma + 2 * k * k * (k + 1)) /
           (root * root);
  }
};

}  // namespace rwz
