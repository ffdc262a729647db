#include "server/core/grid/hermite_rule.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <mutex>
#include <type_traits>

#include "rwz/limits.hpp"
#include "server/core/kernels/dispatch.hpp"
#include "server/core/math/polynomial.hpp"

namespace rwz {
namespace {

// The stage weights are differences of nearly equal numbers, so they are worked out in more digits
// than the evolution uses.
#ifdef __SIZEOF_FLOAT128__
using Widest = __float128;
#else
using Widest = DoubleDouble;
#endif
template <class Real>
using Wider = std::conditional_t<std::is_same_v<Real, double>, Extended, Widest>;

template <class Wide>
using Polynomial = std::vector<std::complex<Wide>>;

template <class Wide>
std::complex<Wide> quotient(std::complex<Wide> a, std::complex<Wide> b) {
  return a * std::conj(b) / (b.real() * b.real() + b.imag() * b.imag());
}

template <class Real, class Wide>
std::complex<Real> narrow(std::complex<Wide> z) {
  return {static_cast<Real>(z.real()), static_cast<Real>(z.imag())};
}

// One side of the rule, with derivatives up to `degree`, as a polynomial in hL.
template <class Wide>
Polynomial<Wide> side(int order, int degree, int sign) {
  Polynomial<Wide> result{Wide(1)};
  for (int j = 0; j < degree; ++j) {
    result.push_back(result.back() * (Wide(sign * (degree - j)) / Wide((order - j) * (j + 1))));
  }
  return result;
}

// From the highest in the complex plane to the lowest.
template <class Wide>
Polynomial<Wide> sorted_roots(const Polynomial<Wide>& polynomial) {
  Polynomial<Wide> roots = polynomial_roots(polynomial);
  std::sort(roots.begin(), roots.end(), [](auto a, auto b) { return a.imag() > b.imag(); });
  return roots;
}

// Conjugates are neighbours, the upper one first, and a real root comes last.
template <class Wide>
Polynomial<Wide> paired_roots(const Polynomial<Wide>& polynomial) {
  const Polynomial<Wide> roots = sorted_roots(polynomial);
  Polynomial<Wide> result;
  for (size_t k = 0; k < roots.size() / 2; ++k)
    result.insert(result.end(), {roots[k], std::conj(roots[k])});
  if (roots.size() % 2 == 1) result.emplace_back(roots[roots.size() / 2].real());
  return result;
}

// A group of stages multiplies U by (1 − x·inverse_zeros[r])/(1 − x/poles[r]) for each of its r,
// with x = hL.
template <class Wide>
struct StageFactors {
  using Complex = std::complex<Wide>;
  Polynomial<Wide> poles, inverse_zeros;

  // The residue of its group at its pole.
  [[nodiscard]] Complex gain(size_t r) const {
    const Complex alone = Wide(1) - poles[r] * inverse_zeros[r];
    const size_t other = r ^ 1;
    if (other == poles.size()) return alone;
    return quotient(alone * (Wide(1) - poles[r] * inverse_zeros[other]),
                    Wide(1) - quotient(poles[r], poles[other]));
  }

  // What a unit source in stage r has become after the last stage, times the left-hand polynomial.
  [[nodiscard]] Complex response(size_t r, Complex x) const {
    Complex result = quotient(gain(r), poles[r]);
    for (size_t t = 0; t < poles.size(); ++t) {
      if (t != r)
        result *= Wide(1) - (t / 2 <= r / 2 ? quotient(x, poles[t]) : x * inverse_zeros[t]);
    }
    return result;
  }

  // The sources whose responses add up to `wanted`. At pole r no later stage responds.
  [[nodiscard]] Polynomial<Wide> weights(const Polynomial<Wide>& wanted) const {
    Polynomial<Wide> result;
    for (size_t r = 0; r < poles.size(); ++r) {
      Complex rest = polynomial_value(wanted, poles[r]);
      for (size_t t = 0; t < r; ++t) rest -= result[t] * response(t, poles[r]);
      result.push_back(quotient(rest, response(r, poles[r])));
    }
    return result;
  }
};

template <class Real>
HermiteRule<Real> make_rule(int order) {
  using Wide = Wider<Real>;
  const int stages = (order + 1) / 2;
  const auto start = side<Wide>(order, order - stages, 1);
  const auto end = side<Wide>(order, stages, -1);
  StageFactors<Wide> factors{paired_roots(end), Polynomial<Wide>(stages)};
  const auto zeros = paired_roots(start);
  for (size_t r = 0; r < zeros.size(); ++r)
    factors.inverse_zeros[r] = quotient<Wide>(1, std::conj(zeros[r]));

  HermiteRule<Real> rule(stages);
  for (int i = 0; i < stages; ++i) {
    // hⁱ⁺¹s⁽ⁱ⁾ enters each side with that side's polynomial, divided by xⁱ⁺¹ without remainder.
    const auto from_start = factors.weights({start.begin() + i + 1, start.end()});
    const auto from_end = factors.weights({end.begin() + i + 1, end.end()});
    for (int r = 0; r < stages; ++r) {
      rule[r].start.push_back(narrow<Real>(from_start[r]));
      rule[r].end.push_back(-narrow<Real>(from_end[r]));
    }
  }
  for (int r = 0; r < stages; ++r) {
    rule[r].root = narrow<Real>(factors.poles[r]);
    rule[r].gain = narrow<Real>(factors.gain(r));
    rule[r].conjugate = r % 2 == 1;
  }
  return rule;
}

}  // namespace

template <class Real>
const HermiteRule<Real>& hermite_rule(int order) {
  static std::array<std::once_flag, limits::max_order + 1> made;
  static std::array<HermiteRule<Real>, limits::max_order + 1> rules;
  std::call_once(made.at(order), [order] { rules[order] = make_rule<Real>(order); });
  return rules[order];
}

double resolved_phase(int order, double accuracy) {
  // The error constant of the Padé approximant (a, b) is a! b! / ((a+b)! (a+b+1)!).
  const int high = (order + 1) / 2;
  double constant = 1.0 / (order + 1);
  for (int j = 1; j <= order - high; ++j) constant *= static_cast<double>(j) / (high + j);
  for (int j = 1; j <= order; ++j) constant /= j;
  return std::pow(accuracy / constant, 1.0 / order);
}

template <class Real>
std::vector<SteadyTerm<Real>> steady_terms(int order, Real step, std::complex<Real> rate) {
  if (abs(rate) * step <= resolved_phase(order, kernels::last_place<Real>)) return {{rate, 1}};

  // The shifts are the roots of e^y Q(−x) − Q(x) over h, with y = rate·h and Q the right-hand
  // polynomial; the weights are their Lagrange polynomials at y.
  using Complex = std::complex<long double>;
  const Complex y = Complex(rate) * static_cast<long double>(step);
  std::vector<Complex> polynomial;
  for (const Complex& coefficient : side<long double>(order, order / 2, 1)) {
    const Complex factor = polynomial.size() % 2 == 0 ? std::sinh(y / 2.0L) : -std::cosh(y / 2.0L);
    polynomial.push_back(coefficient * factor);
  }
  const auto roots = polynomial_roots(polynomial);
  std::vector<SteadyTerm<Real>> terms;
  for (const Complex& root : roots) {
    Complex weight = 1;
    for (const Complex& other : roots) {
      if (&other != &root) weight *= (y - other) / (root - other);
    }
    terms.push_back({std::complex<Real>(root) / step, std::complex<Real>(weight)});
  }
  return terms;
}

template <class Real>
PeriodInverse<Real> period_inverse(std::complex<Real> phase) {
  // With the Padé approximant N/D of exp(x), the inverse is D/(D − phase·N). A numerator of a third
  // of the degree is best along the negative axis. The loss keeps a pole off x = 0 when the phase
  // is 1.
  constexpr int poles = 12;
  constexpr int zeros = 4;
  constexpr double loss = 1e-5;
  using Complex = std::complex<double>;
  static const auto numerator = side<double>(poles + zeros, zeros, 1);
  static const auto denominator = side<double>(poles + zeros, poles, -1);
  static const auto upper = sorted_roots(denominator);
  std::vector<Complex> difference = denominator;
  for (int j = 0; j <= zeros; ++j) difference[j] -= Complex(phase) * (1 - loss) * numerator[j];
  const std::vector<Complex> lower = sorted_roots(difference);

  PeriodInverse<Real> result{HermiteRule<Real>(poles), 1};
  for (int r = 0; r < poles; ++r) {
    HermiteStage<Real>& stage = result.stages[r];
    stage.root = lower[r];
    stage.gain = Real(1) - stage.root / std::complex<Real>(upper[r]);
    result.scale /= Real(1) - stage.gain;
  }
  return result;
}

template PeriodInverse<double> period_inverse(std::complex<double>);
template PeriodInverse<Extended> period_inverse(std::complex<Extended>);
template const HermiteRule<double>& hermite_rule(int);
template const HermiteRule<Extended>& hermite_rule(int);
template std::vector<SteadyTerm<double>> steady_terms(int, double, std::complex<double>);
template std::vector<SteadyTerm<Extended>> steady_terms(int, Extended, std::complex<Extended>);

}  // namespace rwz
