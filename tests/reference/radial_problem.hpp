// One mode of a geodesic's field in the frequency domain. Its amplitude at infinity is
//     C(ω) = ∫ dt exp(iωt) [G X/f − F ∂r(X/f)] / W,
// with the sources of docs/method.md, X the solution that is ingoing at the horizon, and W its
// Wronskian with the one that is outgoing at infinity. At the horizon the two change places.
#pragma once

#include <array>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>
#include <complex>
#include <numbers>

namespace reference {

using Complex = std::complex<double>;
using std::numbers::pi;
inline constexpr Complex i(0, 1);

enum class Equation { scalar, axial, polar };

/// Along a path: X, ∂X/∂r*, exp(iωt − imφ), and the integral for C. The phase is carried whole, as
/// Fehlberg's error estimate is blind to a plain quadrature such as t.
using State = std::array<Complex, 4>;

/// A point of a path with parameter s. `height` is r − 2, which r itself cannot resolve. The radial
/// velocity is `velocity`·`factor` and dr/ds is `slope`·`factor`, as both vanish at a periastron.
struct Place {
  Complex height, slope, velocity;
  double factor = 1;
};

/// ln(r − 2) at which X is a plane wave.
inline constexpr double horizon = -34;

/// The path along the real axis with s = ln(r − 2), and no particle on it.
inline Place logarithmic(double s) { return {std::exp(s), std::exp(s), 0}; }

class RadialProblem {
 public:
  RadialProblem(bool scalar, double energy, double momentum, int l, int m)
      : equation_(scalar             ? Equation::scalar
                  : (l + m) % 2 == 1 ? Equation::axial
                                     : Equation::polar),
        energy_(energy),
        momentum_(momentum),
        l_(l),
        m_(m),
        lambda_((l + 2) * (l - 1) / 2.0),
        harmonic_(equation_ == Equation::axial
                      ? std::sqrt((l - m) * (l + m + 1.0)) * std::sph_legendre(l, m + 1, pi / 2)
                      : std::sph_legendre(l, m, pi / 2)) {}

  /// The energy flux of m and −m together is this times |ωC|², as C here leaves the harmonic out.
  [[nodiscard]] double strength() const {
    return (m_ == 0 ? 1 : 2) * harmonic_ * harmonic_ *
           (equation_ == Equation::scalar ? 1 / (4 * pi) : spin() / (64 * pi));
  }

  /// From s = `from` to `to`. Without a velocity, only X moves on.
  template <class Path>
  void follow(double omega, Path path, double from, double to, State& state) const {
    const auto rates = [&](const State& y, State& rate, double s) {
      const Place place = path(s);
      const Complex r = 2.0 + place.height;
      const Complex f = place.height / r;
      const Complex tortoise = place.slope * place.factor / f;
      rate = {y[1] * tortoise, (f * potential(r) / (r * r) - omega * omega) * y[0] * tortoise};
      if (place.velocity == 0.0) return;
      const Complex proper = place.slope / place.velocity;
      const Complex time = proper * energy_ / f;
      rate[2] = i * (omega * time - m_ * proper * momentum_ / (r * r)) * y[2];
      const auto [big_f, big_g] = sources(r, f, place.velocity * place.factor);
      rate[3] = time * y[2] * (big_g * y[0] / f - big_f * (y[1] - 2.0 * y[0] / (r * r)) / (f * f));
    };
    namespace ode = boost::numeric::odeint;
    ode::integrate_adaptive(ode::make_controlled<ode::runge_kutta_fehlberg78<State>>(1e-200, 1e-14),
                            rates, state, from, to, (to - from) * 1e-3);
  }

  /// The solutions at r, of unit size at their own boundary, up to a phase.
  [[nodiscard]] State ingoing(double omega, double r) const {
    State state{1, -i * omega, 1};
    follow(omega, logarithmic, horizon, std::log(r - 2), state);
    return state;
  }

  /// Down from the complex plane any solution soon becomes the outgoing one. Outside the
  /// potential's barrier its flux gives its size.
  [[nodiscard]] State outgoing(double omega, double r) const {
    const double far = std::max(r, 10 + 2 * (l_ + 1) / std::abs(omega));
    State state{1, i * omega};
    follow(
        omega,
        [&](double s) {
          return Place{far - 2 + i * s / omega, i / omega, 0};
        },
        25, 0, state);
    const double size = std::sqrt((std::conj(state[0]) * state[1]).imag() / omega);
    state = {state[0] / size, state[1] / size, 1};
    if (far > r) follow(omega, logarithmic, std::log(far - 2), std::log(r - 2), state);
    return state;
  }

  static double wronskian(const State& in, const State& out) {
    return std::abs(in[0] * out[1] - in[1] * out[0]);
  }

 private:
  [[nodiscard]] double spin() const { return (l_ + 2) * (l_ + 1) * l_ * (l_ - 1); }

  [[nodiscard]] Complex potential(Complex r) const {
    if (equation_ != Equation::polar)
      return l_ * (l_ + 1) + (equation_ == Equation::axial ? -6.0 : 2.0) / r;
    const double n = lambda_;
    return (2 * n * n * (n + 1) + (6 * n * n + (18 * n + 18.0 / r) / r) / r) /
           ((n + 3.0 / r) * (n + 3.0 / r));
  }

  /// F and G over the harmonic, at radial velocity u.
  [[nodiscard]] std::array<Complex, 2> sources(Complex r, Complex f, Complex u) const {
    const Complex ut = energy_ / f;
    const Complex r_dot = u / ut;
    const Complex phi_dot = momentum_ / (r * r * ut);
    const Complex f_prime = 2.0 / (r * r);
    const Complex gap = f * (1.0 + momentum_ * momentum_ / (r * r)) / (ut * ut);  // f² − ṙ²
    const double n = lambda_;
    if (equation_ == Equation::scalar) return {0.0, -4 * pi * f / (r * ut)};
    if (equation_ == Equation::axial) {
      const Complex p = 16 * pi * ut * phi_dot / (l_ * (l_ + 1));
      const Complex u_dot = (momentum_ * momentum_ * (r - 3.0) / (r * r) - 1.0) / (r * r * ut);
      const Complex change =  // of ṙP
          p * (u_dot / ut + r_dot * (r_dot * (f_prime / f - 2.0 / r) - i * m_ * phi_dot));
      return {r * gap * p / n, (r * change - (gap + 2.0 * f / r) * p) / n};
    }
    const Complex big = n + 3.0 / r;
    const Complex q = 8 * pi * ut / (r * r);
    const Complex q_r = -16 * pi * i * m_ * u * phi_dot / (l_ * (l_ + 1));
    const Complex flat = 8 * pi * ut * phi_dot * phi_dot;
    const Complex sharp = 4.0 * r * r * (n + 1 - m_ * m_) * flat / spin();
    const Complex a = r * r * f / ((n + 1) * big);
    const Complex a_prime = a * (2.0 / r + f_prime / f + 3.0 / (r * r * big));
    const Complex bracket = r * (big - f) * r_dot * r_dot * q + r * f * f * flat -
                            f * f * ((n * (n - 1) * r + 4 * n - 9.0) * r + 15.0) * q / (r * big);
    return {a * gap * q, bracket / ((n + 1) * big) + 2.0 * f * q_r / big - f * sharp / r -
                             (a_prime * gap + 2.0 * a * f * f_prime) * q};
  }

  Equation equation_;
  double energy_, momentum_, l_, m_, lambda_, harmonic_;
};

}  // namespace reference
