// The two homogeneous solutions of one frequency, to the last place of any floating-point type.
//
// With L = l(l+1), and β = 1 for the scalar field and −3 for gravity, they solve
//     r²(r−2)² X″ + 2r(r−2) X′ + [ω²r⁴ − (r−2)(Lr + 2β)] X = 0.
// Each starts from a series at its own boundary, and is continued by Taylor series the way in which
// it grows. A polar solution is Chandrasekhar's transform of the axial one, Proc. R. Soc. A 343
// (1975) 289.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "tests/reference/sources.hpp"

namespace reference {

template <class Real>
Real magnitude(const std::complex<Real>& z) {
  using std::abs;
  return abs(z.real()) + abs(z.imag());
}

template <class Real>
std::complex<Real> unit_phase(Real angle) {
  using std::cos, std::sin;
  return {cos(angle), sin(angle)};
}

/// X and ∂X/∂r*.
template <class Real>
struct Wave {
  std::complex<Real> value, slope;
};

template <class Real>
class RadialSeries {
 public:
  using Complex = std::complex<Real>;

  /// The solution that is exp(−iωr*) at the horizon, or exp(iωr*) at infinity. It will be
  /// asked for no radius beyond `outermost`.
  RadialSeries(const ModeEquation<Real>& mode, Real omega, bool from_horizon, Real outermost)
      : mode_(mode),
        barrier_(mode.l * (mode.l + 1)),
        beta_(mode.equation == Equation::scalar ? 1 : -3),
        omega_(omega),
        rate_(0, from_horizon ? -omega : omega),
        way_(from_horizon ? 1 : -1) {
    from_horizon ? start_at_horizon() : start_at_infinity(outermost);
  }

  /// The radii must lead away from the solution's own boundary.
  Wave<Real> at(Real r) {
    while ((r - centre_) / step_ > 1) {
      const auto [value, slope] = sum(1);
      expand(centre_ + step_, value, slope);
    }
    const auto [x, x_r] = sum((r - centre_) / step_);
    const Real f = 1 - 2 / r;
    if (mode_.equation != Equation::polar) return {x, x_r * f};
    const Real n = 2 * mode_.lambda;
    const Real pole = 72 / (r * (n * r + 6));
    const Real mix = n * (n + 2) + f * pole;
    const Real mix_r = pole * (2 / (r * r) - f * (1 / r + n / (n * r + 6)));
    const Real curvature = f * (barrier_ - 6 / r) / (r * r) - omega_ * omega_;
    return {(x * mix + x_r * (12 * f)) * polar_scale_,
            (x * (f * mix_r + 12 * curvature) + x_r * (f * mix)) * polar_scale_};
  }

 private:
  static Real epsilon() { return std::numeric_limits<Real>::epsilon(); }

  // X = exp(rate·r*) y, with r²(r−2) y″ + 2r(1 + rate·r²) y′ − (Lr + 2β) y = 0.
  void start(Real r, Complex y, Complex y_r) {
    using std::log;
    const Complex phase = unit_phase<Real>(rate_.imag() * (r + 2 * log(r / 2 - 1)));
    expand(r, y * phase, (y_r + rate_ * y * (r / (r - 2))) * phase);
  }

  // y as a series in r − 2.
  void start_at_horizon() {
    using std::abs;
    const Real r = 2 + 1 / (4 + 4 * abs(omega_));
    const Real x = r - 2;
    std::array<Complex, 3> a{Complex(1)};  // the latest terms, newest first
    Complex y;
    Complex y_r;
    for (Real k = 0; magnitude(a[0]) + magnitude(a[1]) > epsilon() * magnitude(y) / 100; ++k) {
      y += a[0];
      y_r += a[0] * (k / x);
      const Complex rest = a[0] * (rate_ * (24 * k) + (k * (4 * k - 2) - 2 * (barrier_ + beta_))) +
                           a[1] * x * (rate_ * (12 * (k - 1)) + ((k - 1) * (k - 2) - barrier_)) +
                           a[2] * rate_ * (2 * (k - 2) * x * x);
      a = {-rest * x / ((rate_ * Real(16) + 4 * (k + 1)) * (k + 1)), a[0], a[1]};
    }
    start(r, y, y_r);
  }

  // y as an asymptotic series in 1/r, so far out that its terms fall below the last place.
  void start_at_infinity(Real nearest) {
    using std::abs, std::log;
    // A static solution goes as r⁻ˡ, and what that lacks out there has faded away by the orbit.
    if (omega_ == 0) return expand(100 / epsilon(), Real(1), -mode_.l * epsilon() / 100);
    const Real r = std::max<Real>((barrier_ / 4 - log(epsilon())) / abs(omega_), nearest + 20);
    std::array<Complex, 2> b{Complex(1)};
    Complex y;
    Complex y_r;
    for (Real k = 0; magnitude(b[0]) + magnitude(b[1]) > epsilon() * magnitude(y) / 100; ++k) {
      y += b[0];
      y_r -= b[0] * (k / r);
      const Complex rest = b[0] * (k * (k + 1) - barrier_) - b[1] * (2 * (k * k - 1 + beta_) / r);
      b = {rest / (rate_ * (2 * (k + 1) * r)), b[0]};
    }
    start(r, y, y_r);
  }

  // The Taylor series in z = (r − centre)/step.
  void expand(Real r, Complex value, Complex slope) {
    using std::abs;
    const Real x = r - 2;
    const Real w = omega_ * omega_;
    centre_ = r;
    // The end of the step is a number of the type, so that the next series is centred exactly
    // there.
    step_ = (r + way_ * x / std::max<Real>(4, abs(omega_) * r / 3)) - r;
    const Real h = step_;
    const Real q = r * x;  // r(r−2) = q + q1·z + q2·z²
    const Real q1 = (r + x) * h;
    const Real q2 = h * h;
    const std::array<Real, 5> second{q * q, 2 * q * q1, q1 * q1 + 2 * q * q2, 2 * q1 * q2, q2 * q2};
    const std::array<Real, 3> first{2 * q * h, 2 * q1 * h, 2 * q2 * h};
    const Real u = barrier_ * r + 2 * beta_;
    const std::array<Real, 5> plain{
        (w * r * r * r * r - x * u) * q2, (4 * w * r * r * r - u - x * barrier_) * h * q2,
        (6 * w * r * r - barrier_) * q2 * q2, 4 * w * r * h * q2 * q2, w * q2 * q2 * q2};
    terms_ = {value, slope * h};
    const Real least = epsilon() * (magnitude(terms_[0]) + magnitude(terms_[1])) / 100;
    for (int k = 2; k < 6 || magnitude(terms_[k - 1]) + magnitude(terms_[k - 2]) > least; ++k) {
      Complex rest;
      for (int back = 1; back <= std::min(k, 6); ++back) {
        const int j = k - back;
        Real weight = back >= 2 ? plain[back - 2] : 0;
        if (back <= 3) weight += first[back - 1] * j;
        if (back <= 4) weight += second[back] * (j * (j - 1));
        rest += terms_[j] * weight;
      }
      terms_.push_back(rest * (-1 / (second[0] * (k * (k - 1)))));
    }
  }

  // X and ∂X/∂r.
  [[nodiscard]] std::array<Complex, 2> sum(Real z) const {
    Complex value;
    Complex slope;
    for (auto term = terms_.rbegin(); term != terms_.rend(); ++term) {
      slope = slope * z + value;
      value = value * z + *term;
    }
    return {value, slope / step_};
  }

  const ModeEquation<Real>& mode_;
  Real barrier_, beta_, omega_;
  Complex rate_;
  int way_;
  Complex polar_scale_ = mode_.equation == Equation::polar
                             ? Real(1) / (4 * mode_.lambda * (mode_.lambda + 1) + rate_ * Real(12))
                             : Complex(1);
  Real centre_ = 0, step_ = 0;
  std::vector<Complex> terms_;
};

}  // namespace reference
