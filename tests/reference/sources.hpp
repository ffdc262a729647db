// The potentials and the sources of docs/method.md, as they stand there.
#pragma once

#include <array>
#include <boost/math/constants/constants.hpp>
#include <complex>

namespace reference {

enum class Equation { scalar, axial, polar };

/// One mode of the field of a geodesic.
template <class Real>
struct ModeEquation {
  using Complex = std::complex<Real>;

  ModeEquation(bool scalar, Real energy, Real momentum, int degree, int order)
      : equation(scalar                      ? Equation::scalar
                 : (degree + order) % 2 == 1 ? Equation::axial
                                             : Equation::polar),
        energy(energy),
        momentum(momentum),
        l(degree),
        m(order),
        lambda((l + 2) * (l - 1) / 2),
        harmonic(equatorial_harmonic(degree, order)) {}

  /// The energy flux of m and −m together is this times |∂tΨ|².
  [[nodiscard]] Real flux_factor() const {
    return (m == 0 ? 1 : 2) * (equation == Equation::scalar ? 1 / (4 * pi) : spin() / (64 * pi));
  }

  /// U. `Number` is real or complex.
  template <class Number>
  [[nodiscard]] Number potential(Number r) const {
    if (equation != Equation::polar)
      return l * (l + 1) + Real(equation == Equation::axial ? -6 : 2) / r;
    const Real n = lambda;
    const Number big = n + Real(3) / r;
    return (2 * n * n * (n + 1) + (6 * n * n + (18 * n + Real(18) / r) / r) / r) / (big * big);
  }

  /// F and G at φ = 0, at radial velocity u. f is passed in, as r cannot resolve it at the horizon.
  [[nodiscard]] std::array<Complex, 2> sources(Complex r, Complex f, Complex u) const {
    const Real one = 1;
    const Real two = 2;
    const Real three = 3;
    const Complex im(0, m);
    const Complex ut = energy / f;
    const Complex r_dot = u / ut;
    const Complex phi_dot = momentum / (r * r * ut);
    const Complex f_prime = two / (r * r);
    const Complex gap = f * (one + momentum * momentum / (r * r)) / (ut * ut);  // f² − ṙ²
    const Real n = lambda;
    if (equation == Equation::scalar) return {Complex(0), -4 * pi * harmonic * f / (r * ut)};
    if (equation == Equation::axial) {
      const Complex p = 16 * pi * harmonic * ut * phi_dot / (l * (l + 1));
      const Complex u_dot = (momentum * momentum * (r - three) / (r * r) - one) / (r * r * ut);
      const Complex change =  // of ṙP
          p * (u_dot / ut + r_dot * (r_dot * (f_prime / f - two / r) - im * phi_dot));
      return {r * gap * p / n, (r * change - (gap + two * f / r) * p) / n};
    }
    const Complex big = n + three / r;
    const Complex q = 8 * pi * harmonic * ut / (r * r);
    const Complex q_r = -16 * pi * harmonic * im * u * phi_dot / (l * (l + 1));
    const Complex flat = 8 * pi * harmonic * ut * phi_dot * phi_dot;
    const Complex sharp = 4 * (n + 1 - m * m) * r * r * flat / spin();
    const Complex a = r * r * f / ((n + 1) * big);
    const Complex a_prime = a * (two / r + f_prime / f + three / (r * r * big));
    const Complex bracket =
        r * (big - f) * r_dot * r_dot * q + r * f * f * flat -
        f * f * ((n * (n - 1) * r + (4 * n - 9)) * r + Real(15)) * q / (r * big);
    return {a * gap * q, bracket / ((n + 1) * big) + two * f * q_r / big - f * sharp / r -
                             (a_prime * gap + two * a * f * f_prime) * q};
  }

  const Real pi = boost::math::constants::pi<Real>();
  Equation equation;
  Real energy, momentum, l, m, lambda;
  Real harmonic;  ///< Y_lm on the equator, or ∂θY_lm for an axial mode

 private:
  [[nodiscard]] Real spin() const { return (l + 2) * (l + 1) * l * (l - 1); }

  // Up from Y_mm by the three-term recurrence, in which cos θ = 0 leaves two terms.
  [[nodiscard]] Real equatorial_harmonic(int degree, int order) const {
    using std::sqrt;
    const bool odd = (degree + order) % 2 == 1;
    if (odd && equation == Equation::scalar) return 0;
    const int n = odd ? order + 1 : order;
    Real y = 1 / sqrt(4 * pi);
    for (int k = 1; k <= n; ++k) y *= -sqrt(Real(2 * k + 1) / (2 * k));
    for (int k = n + 2; k <= degree; k += 2)
      y *= -sqrt(Real(2 * k + 1) * ((k - 1) * (k - 1) - n * n) /
                 (Real(2 * k - 3) * (k * k - n * n)));
    return odd ? y * sqrt((l - m) * (l + m + 1)) : y;
  }
};

}  // namespace reference
