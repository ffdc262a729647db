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

#include "tests/reference/sources.hpp"

namespace reference {

using Complex = std::complex<double>;
using std::numbers::pi;
inline constexpr Complex i(0, 1);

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
      : mode_(scalar, energy, momentum, l, m) {}

  /// The energy flux of m and −m together is this times |ωC|².
  [[nodiscard]] double flux_factor() const { return mode_.flux_factor(); }

  /// From s = `from` to `to`. Without a velocity, only X moves on.
  template <class Path>
  void follow(double omega, Path path, double from, double to, State& state) const {
    const auto rates = [&](const State& y, State& rate, double s) {
      const Place place = path(s);
      const Complex r = 2.0 + place.height;
      const Complex f = place.height / r;
      const Complex tortoise = place.slope * place.factor / f;
      rate = {y[1] * tortoise,
              (f * mode_.potential(r) / (r * r) - omega * omega) * y[0] * tortoise};
      if (place.velocity == 0.0) return;
      const Complex proper = place.slope / place.velocity;
      const Complex time = proper * mode_.energy / f;
      rate[2] = i * (omega * time - mode_.m * proper * mode_.momentum / (r * r)) * y[2];
      const auto [big_f, big_g] = mode_.sources(r, f, place.velocity * place.factor);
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
    const double far = std::max(r, 10 + 2 * (mode_.l + 1) / std::abs(omega));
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
  ModeEquation<double> mode_;
};

}  // namespace reference
