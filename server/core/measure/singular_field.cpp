#include "server/core/measure/singular_field.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>
#include <valarray>
#include <vector>

#include "server/core/math/extended.hpp"

namespace rwz::singular_field {
namespace {

constexpr int last_order = 2 * higher_parameters + 1;
constexpr long double pi = std::numbers::pi_v<long double>;
// The points in μ resolve a branch point to so many e-folds, and are within these bounds. Measure
// B against its closed form, and the fall of the regularised modes, near the light ring.
constexpr long double resolved_e_folds = 55;
constexpr int least_points = 8;
constexpr int most_points = 96;
constexpr long double last_place = 0x1p-63L;  // that Extended has on every processor

using Complex = std::complex<Extended>;
// Taylor series in t. Each order in 1/ℓ takes a derivative, and so needs a term less than the last.
template <class Number>
using InTime = std::array<Number, last_order + 1>;
using Polynomial = std::vector<InTime<Complex>>;  // in Y

// sum += factor·a·b, up to the term `last`.
template <class Left, class Right, class Sum>
void add_product(InTime<Sum>& sum, Extended factor, const InTime<Left>& a, const InTime<Right>& b,
                 int last = last_order) {
  for (int n = 0; n <= last; ++n) {
    Sum term = 0;
    for (int k = 0; k <= n; ++k) term += a[k] * b[n - k];
    sum[n] += term * factor;
  }
}

template <class Left, class Right>
auto product(const InTime<Left>& a, const InTime<Right>& b, int last = last_order) {
  InTime<decltype(a[0] * b[0])> result{};
  add_product(result, 1, a, b, last);
  return result;
}

InTime<Extended> power(const InTime<Extended>& a, Extended exponent) {
  InTime<Extended> result{
      std::pow(static_cast<long double>(a[0]), static_cast<long double>(exponent))};
  for (int n = 1; n <= last_order; ++n) {
    for (int k = 1; k <= n; ++k) result[n] += (exponent * k - (n - k)) * a[k] * result[n - k];
    result[n] /= n * a[0];
  }
  return result;
}

InTime<Extended> value_of(const std::vector<Extended>& polynomial, const InTime<Extended>& w) {
  InTime<Extended> result{};
  for (size_t k = polynomial.size(); k-- > 0;) (result = product(result, w))[0] += polynomial[k];
  return result;
}

// The Taylor coefficients in r* of a polynomial in w = 1/r, along the worldline.
std::vector<InTime<Extended>> along_slice(std::vector<Extended> polynomial,
                                          const InTime<Extended>& w) {
  std::vector<InTime<Extended>> result;
  for (int j = 1; j <= last_order + 1; ++j) {
    result.push_back(value_of(polynomial, w));
    std::vector<Extended> slope(polynomial.size() + 2);
    for (size_t k = 1; k < polynomial.size(); ++k) {
      slope[k + 1] -= polynomial[k] * k / j;
      slope[k + 2] += 2 * polynomial[k] * k / j;
    }
    polynomial = std::move(slope);
  }
  return result;
}

// The potential is ℓ²·leading + rest, and the jump of ∂Ψ/∂r* is source·Y*_lm/squeeze.
struct Motion {
  Motion(Extended energy, Extended momentum, Extended radius, Extended velocity) {
    InTime<Extended> w{1 / radius};
    InTime<Extended> u{velocity};
    const Extended l2 = momentum * momentum;
    for (int n = 0; n < last_order; ++n) {
      const InTime<Extended> pace = value_of({0, 0, -1 / energy, 2 / energy}, w);
      w[n + 1] = product(pace, u)[n] / (n + 1);
      u[n + 1] = product(pace, value_of({1, -l2, 3 * l2}, w))[n] / (n + 1);
    }
    speed = product(u, InTime<Extended>{1 / energy});
    squeeze = {1};
    add_product(squeeze, -1, speed, speed);
    turning = value_of({0, 0, momentum / energy, -2 * momentum / energy}, w);
    source = value_of({0, -4 * pi_as<Extended> / energy, 8 * pi_as<Extended> / energy}, w);
    leading = along_slice({0, 0, 1, -2}, w);
    rest = along_slice({0, 0, -0.25, 2.5, -4}, w);
  }

  InTime<Extended> speed{}, squeeze{}, turning{}, source{};  // dr*/dt, 1 − speed², dφ/dt
  std::vector<InTime<Extended>> leading, rest;
};

// On one side. With ε = 1/ℓ, ∂t acts on P as ℓ (D₀ + εD₁), where D₀ = rate − speed·∂Y and
// D₁ = ∂t + Y dk/dt; and ∂r* as ℓ (k + ∂Y).
class Layer {
 public:
  // `root` is √(leading·squeeze − μ² turning²), and `side` is +1 outside.
  Layer(const Motion& motion, Extended mu, const InTime<Extended>& root, int side)
      : motion_(motion), inverse_(product(power(root, -1), InTime<Extended>{-0.5 * side})) {
    const InTime<Complex> spin = product(motion.turning, InTime<Complex>{Complex(0, mu)});
    InTime<Complex> top = product(spin, motion.speed);
    for (int n = 0; n <= last_order; ++n) top[n] -= side * root[n];
    k = product(top, power(motion.squeeze, -1));
    rate_ = product(spin, InTime<Extended>{-1});
    add_product(rate_, -1, k, motion.speed);
    for (int n = 0; n < last_order; ++n) k_rate_[n] = k[n + 1] * Extended(n + 1);
  }

  // All of P_n but its constant.
  void begin(int n) {
    const int last = last_order - n;
    Polynomial known(2 * n + 1);
    drift_ = Polynomial(2 * n + 1);
    if (n > 0) {
      add_slow(drift_, field[n - 1], last);
      add_fast(known, drift_, last);
      add_slow(known, rate[n - 1], last);
    }
    for (int j = 0; j <= n; ++j) {
      if (j > 0) add_raised(known, motion_.leading[j], j, field[n - j], last);
      if (j + 2 <= n) add_raised(known, motion_.rest[j], j, field[n - j - 2], last);
    }
    // That equals (∂Y/inverse + squeeze·∂Y²) P_n.
    Polynomial& own = field.emplace_back(2 * n + 1);
    for (int j = 2 * n - 1; j >= 0; --j) {
      if (j + 2 <= 2 * n)
        add_product(known[j], -(j + 2) * (j + 1), motion_.squeeze, own[j + 2], last);
      add_product(own[j + 1], Extended(1) / (j + 1), inverse_, known[j], last);
    }
  }

  void finish(int n, const InTime<Complex>& constant) {
    field[n][0] = constant;
    add_fast(rate.emplace_back(std::move(drift_)), field[n], last_order - n);
  }

  InTime<Complex> k{};
  std::vector<Polynomial> field, rate;  // P_n, and D₀P_n + D₁P_{n−1}

 private:
  void add_fast(Polynomial& sum, const Polynomial& own, int last) const {
    for (size_t j = 0; j < own.size(); ++j) {
      add_product(sum[j], 1, rate_, own[j], last);
      if (j > 0) add_product(sum[j - 1], -static_cast<Extended>(j), motion_.speed, own[j], last);
    }
  }
  void add_slow(Polynomial& sum, const Polynomial& own, int last) const {
    for (size_t j = 0; j < own.size(); ++j) {
      for (int n = 0; n <= last; ++n) sum[j][n] += own[j][n + 1] * Extended(n + 1);
      add_product(sum[j + 1], 1, k_rate_, own[j], last);
    }
  }
  static void add_raised(Polynomial& sum, const InTime<Extended>& factor, int by,
                         const Polynomial& own, int last) {
    for (size_t j = 0; j < own.size(); ++j) add_product(sum[j + by], 1, factor, own[j], last);
  }

  const Motion& motion_;
  InTime<Extended> inverse_;
  InTime<Complex> rate_{}, k_rate_{};
  Polynomial drift_;
};

// The factors of ℓ⁻²ⁿ in 2πr times each quantity, for μ and −μ and both sides together.
std::array<ParameterSeries, 4> at_one_mu(const Motion& motion, Extended mu, Extended radius) {
  InTime<Extended> square = product(motion.leading[0], motion.squeeze);
  add_product(square, -mu * mu, motion.turning, motion.turning);
  const InTime<Extended> root = power(square, 0.5);
  const InTime<Extended> inverse = power(root, -1);
  std::array<Layer, 2> sides{Layer(motion, mu, root, 1), Layer(motion, mu, root, -1)};
  for (int n = 0; n <= last_order; ++n) {
    InTime<Complex> constant{};
    if (n == 0) add_product(constant, -0.5, motion.source, inverse);
    const InTime<Extended> factor = product(motion.squeeze, inverse);
    for (size_t side = 0; side < 2; ++side) {
      sides.at(side).begin(n);
      if (n > 0)
        add_product(constant, side == 0 ? 0.5 : -0.5, factor, sides.at(side).field[n][1],
                    last_order - n);
    }
    for (Layer& side : sides) side.finish(n, constant);
  }
  std::array<ParameterSeries, 4> result{};
  for (const Layer& side : sides) {
    for (int n = 0; n <= higher_parameters; ++n) {
      const Polynomial& odd = side.field[2 * n + 1];
      const Extended even = side.field[2 * n][0][0].real();
      const Extended slope = (side.k[0] * odd[0][0] + odd[1][0]).real();
      result[0][n] += static_cast<long double>(side.rate[2 * n + 1][0][0].real() / 2);
      result[1][n] -= static_cast<long double>(mu * odd[0][0].imag() / 2);
      result[2][n] += static_cast<long double>((slope / (1 - 2 / radius) - even / radius) / 2);
      result[3][n] += static_cast<long double>(even / 2);
    }
  }
  return result;
}

using Chebyshev = std::valarray<long double>;  // in μ

Chebyshev slope_of(const Chebyshev& series) {
  Chebyshev result(series.size());
  for (size_t n = series.size() - 1; n > 0; --n)
    result[n - 1] = (n + 1 < series.size() ? result[n + 1] : 0) + 2 * series[n] * n;
  result[0] /= 2;
  return result;
}

Chebyshev times_mu(const Chebyshev& series) {
  Chebyshev result = (series.shift(1) + series.shift(-1)) / 2.0L;
  result[1] += series[0] / 2;
  return result;
}

// The derivatives below magnify the highest terms, so those that are only round-off must go.
void drop_round_off(Chebyshev& series) {
  const long double floor = 4 * last_place * Chebyshev(std::abs(series)).max();
  size_t k = 2;
  while (k + 2 < series.size() && std::max(std::abs(series[k]), std::abs(series[k + 2])) > floor)
    k += 2;
  for (; k < series.size(); ++k) series[k] = 0;
}

// Averages Σ_n g_n(μ)/ℓ²ⁿ over m, with the weights Y_lm². By Legendre's equation, that average
// vanishes for Σ_j A_j ψ/ℓ²ʲ with any ψ, where
//     A_j ψ = (1 − μ²) ψ⁽²ʲ⁺¹⁾/(2j+1)! − μ ψ⁽²ʲ⁾/(2j)! − ψ⁽²ʲ⁻¹⁾/(4 (2j−1)!).
// Every T_n but the constant is some A₀ψ, and so passes on to the higher orders.
ParameterSeries average_over_m(std::vector<Chebyshev> orders) {
  for (Chebyshev& order : orders) drop_round_off(order);
  ParameterSeries result{};
  for (int n = 0; n <= higher_parameters; ++n) {
    result[n] = std::exchange(orders[n][0], 0);
    for (size_t k = 1; k < orders[n].size(); ++k) orders[n][k] /= -1.0L * k * k;
    Chebyshev lower = slope_of(slope_of(orders[n]));
    for (int j = 1; n + j <= higher_parameters; ++j) {
      const Chebyshev even = slope_of(lower) / (2.0L * j);
      Chebyshev odd = slope_of(even) / (2.0L * j + 1);
      orders[n + j] -= odd - times_mu(times_mu(odd) + even) - lower / 4.0L;
      lower = std::move(odd);
    }
  }
  return result;
}

// From the factors of ℓ⁻²ⁿ.
ParameterSeries in_vanishing_basis(ParameterSeries powers) {
  ParameterSeries basis{1};
  for (int n = 1; n <= higher_parameters; ++n) {
    // Divides it by ℓ² − n².
    std::shift_right(basis.begin(), basis.end(), 1);
    basis[0] = 0;
    for (int k = 1; k <= higher_parameters; ++k) basis[k] += n * n * basis[k - 1];
    for (int k = n + 1; k <= higher_parameters; ++k) powers[k] -= powers[n] * basis[k];
    powers[n] = std::ldexp(powers[n], 2 * n);
  }
  return powers;
}

}  // namespace

std::array<ParameterSeries, 4> scalar_parameters(long double energy, long double angular_momentum,
                                                 long double radius, long double velocity) {
  const Motion motion(energy, angular_momentum, radius, velocity);
  // The root has its branch points at μ² = 1 + r²/L².
  const long double decay = 2 * std::asinh(radius / std::abs(angular_momentum));
  const auto points =
      static_cast<int>(std::min<long double>(least_points + resolved_e_folds / decay, most_points));
  std::array<std::vector<Chebyshev>, 4> series;
  series.fill(std::vector(higher_parameters + 1, Chebyshev(2 * static_cast<size_t>(points) + 1)));
  for (int i = 0; i < points; ++i) {
    const long double angle = (i + 0.5L) * pi / (2 * points);
    const std::array<ParameterSeries, 4> values = at_one_mu(motion, std::cos(angle), radius);
    for (int k = 0; k < 2 * points; k += 2) {
      const long double weight =
          std::cos(k * angle) * (k == 0 ? 1 : 2) / (points * 2 * pi * radius);
      for (size_t q = 0; q < series.size(); ++q) {
        for (int n = 0; n <= higher_parameters; ++n) series.at(q)[n][k] += weight * values.at(q)[n];
      }
    }
  }
  std::array<ParameterSeries, 4> result{};
  for (size_t q = 0; q < series.size(); ++q)
    result.at(q) = in_vanishing_basis(average_over_m(std::move(series.at(q))));
  return result;
}

}  // namespace rwz::singular_field
