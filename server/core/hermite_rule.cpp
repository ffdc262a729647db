#include "server/core/hermite_rule.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <mutex>

#include "rwz/limits.hpp"
#include "server/core/polynomial.hpp"

namespace rwz {
namespace {

// The stage weights are differences of nearly equal numbers, so they are worked out in more digits
// than any evolution uses.
#ifdef __SIZEOF_FLOAT128__
using Wide = __float128;
#else
using Wide = long double;
#endif
using WideComplex = std::complex<Wide>;
using Polynomial = std::vector<WideComplex>;

WideComplex ratio(WideComplex a, WideComplex b) {
  return a * std::conj(b) / (b.real() * b.real() + b.imag() * b.imag());
}

template <class Real>
std::complex<Real> narrow(WideComplex z) {
  return {static_cast<Real>(z.real()), static_cast<Real>(z.imag())};
}

// One side of the rule, with derivatives up to `degree`, as a polynomial in hL.
Polynomial side(int order, int degree, int sign) {
  Polynomial result{WideComplex(1)};
  for (int j = 0; j < degree; ++j) {
    result.push_back(result.back() * (Wide(sign * (degree - j)) / Wide((order - j) * (j + 1))));
  }
  return result;
}

// Conjugates are neighbours, the upper one first, and a real root comes last.
Polynomial paired_roots(const Polynomial& polynomial) {
  Polynomial roots = polynomial_roots(polynomial);
  std::sort(roots.begin(), roots.end(),
            [](WideComplex a, WideComplex b) { return a.imag() > b.imag(); });
  Polynomial result;
  for (size_t k = 0; k < roots.size() / 2; ++k) {
    result.insert(result.end(), {roots[k], std::conj(roots[k])});
  }
  if (roots.size() % 2 == 1) result.emplace_back(roots[roots.size() / 2].real());
  return result;
}

// Stage r multiplies U by (1 − x·inverse_zeros[r])/(1 − x/poles[r]), for x = hL.
struct Factors {
  Polynomial poles, inverse_zeros;

  [[nodiscard]] WideComplex gain(size_t r) const { return Wide(1) - poles[r] * inverse_zeros[r]; }

  // What a unit source in stage r has become after the last stage, times the left-hand polynomial.
  [[nodiscard]] WideComplex response(size_t r, WideComplex x) const {
    WideComplex result = ratio(gain(r), poles[r]);
    for (size_t t = 0; t < r; ++t) result *= Wide(1) - ratio(x, poles[t]);
    for (size_t t = r + 1; t < poles.size(); ++t) result *= Wide(1) - x * inverse_zeros[t];
    return result;
  }

  // The sources whose responses add up to `wanted`. At pole r no later stage responds.
  [[nodiscard]] Polynomial weights(const Polynomial& wanted) const {
    Polynomial result;
    for (size_t r = 0; r < poles.size(); ++r) {
      WideComplex rest = polynomial_value(wanted, poles[r]);
      for (size_t t = 0; t < r; ++t) rest -= result[t] * response(t, poles[r]);
      result.push_back(ratio(rest, response(r, poles[r])));
    }
    return result;
  }
};

template <class Real>
HermiteRule<Real> make_rule(int order) {
  const int stages = (order + 1) / 2;
  const Polynomial start = side(order, order - stages, 1);
  const Polynomial end = side(order, stages, -1);
  Factors factors{paired_roots(end), Polynomial(stages)};
  const Polynomial zeros = paired_roots(start);
  for (size_t r = 0; r < zeros.size(); ++r) {
    factors.inverse_zeros[r] = ratio(Wide(1), std::conj(zeros[r]));
  }

  HermiteRule<Real> rule(stages);
  for (int i = 0; i < stages; ++i) {
    // hⁱ⁺¹s⁽ⁱ⁾ enters each side with that side's polynomial, divided by xⁱ⁺¹ without remainder.
    const Polynomial from_start = factors.weights({start.begin() + i + 1, start.end()});
    const Polynomial from_end = factors.weights({end.begin() + i + 1, end.end()});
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
  constexpr Real epsilon = std::numeric_limits<Real>::epsilon();
  if (std::abs(rate) * step <= resolved_phase(order, epsilon)) return {{rate, 1}};

  // The shifts are the roots of e^y Q(−x) − Q(x) over h, with y = rate·h and Q the right-hand
  // polynomial; the weights are their Lagrange polynomials at y.
  using Complex = std::complex<long double>;
  const Complex y = Complex(rate) * static_cast<long double>(step);
  std::vector<Complex> polynomial;
  for (const WideComplex& coefficient : side(order, order / 2, 1)) {
    const Complex factor = polynomial.size() % 2 == 0 ? std::sinh(y / 2.0L) : -std::cosh(y / 2.0L);
    polynomial.push_back(narrow<long double>(coefficient) * factor);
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
  const auto pade = [](int degree, int sign) {
    std::vector<Complex> result;
    for (const WideComplex& term : side(poles + zeros, degree, sign))
      result.push_back(narrow<double>(term));
    return result;
  };
  const auto by_height = [](const std::vector<Complex>& polynomial) {
    auto roots = polynomial_roots(polynomial);
    std::sort(roots.begin(), roots.end(), [](Complex a, Complex b) { return a.imag() < b.imag(); });
    return roots;
  };
  static const std::vector<Complex> numerator = pade(zeros, 1);
  static const std::vector<Complex> denominator = pade(poles, -1);
  static const std::vector<Complex> upper = by_height(denominator);
  std::vector<Complex> difference = denominator;
  for (int j = 0; j <= zeros; ++j) difference[j] -= Complex(phase) * (1 - loss) * numerator[j];
  const std::vector<Complex> lower = by_height(difference);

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
template PeriodInverse<long double> period_inverse(std::complex<long double>);
template const HermiteRule<double>& hermite_rule(int);
template const HermiteRule<long double>& hermite_rule(int);
template std::vector<SteadyTerm<double>> steady_terms(int, double, std::complex<double>);
template std::vector<SteadyTerm<long double>> steady_terms(int, long double,
                                                           std::complex<long double>);

}  // namespace rwz
