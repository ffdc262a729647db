#include "rwz/metric.hpp"

#include <cmath>
#include <initializer_list>
#include <limits>
#include <numbers>
#include <utility>

#include "server/core/math/extended.hpp"
#include "server/core/measure/observables.hpp"
#include "server/core/measure/signal.hpp"
#include "server/core/motion/worldline.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

Measured combination(std::initializer_list<std::pair<std::complex<Extended>, Measured>> terms) {
  std::complex<Extended> value = 0;
  Extended error = 0;
  for (const auto& [factor, term] : terms) {
    value += factor * std::complex<Extended>(term.value);
    error += abs(factor) * term.error;
  }
  return {std::complex<double>(value), static_cast<double>(error)};
}

// `mixed` is ∂t∂rΨ.
MetricMode rebuilt(Extended r, const Mode& mode, const Limits& limits, const Measured& mixed) {
  const Extended f = 1 - 2 / r;
  const auto& [psi, dt, dr, drr] = limits;
  MetricMode result;
  if (equation_of(mode) == Equation::axial) {
    result.h_t = combination({{f / 2, psi}, {r * f / 2, dr}});
    result.h_r = combination({{r / (2 * f), dt}});
    result.h_t_slope = combination({{1 / (r * r), psi}, {1 - 1 / r, dr}, {r * f / 2, drr}});
    return result;
  }
  const Extended lambda = Potential{Equation::polar, mode.l}.lambda();
  const Extended big = lambda + 3 / r;
  const Extended small = 3 * f / (r * r * big);  // (λ+1)/r − A
  const Extended a_slope =
      -(lambda + 1) / (r * r) - small * (2 / (r * r * f) - 2 / r + 3 / (r * r * big));
  result.k = combination({{(lambda + 1) / r - small, psi}, {f, dr}});
  // The terms in λ ∂rΨ cancel, and are left out.
  result.h_rr = combination(
      {{(3 / (r * r) + r * a_slope) / f, psi}, {(1 - 1 / r - r * small) / f, dr}, {r, drr}});
  result.h_tt = combination({{f * f, result.h_rr}});
  result.h_tr = combination({{r, mixed}, {(lambda * (1 - 3 / r) - 3 / (r * r)) / (f * big), dt}});
  result.k_slope =
      combination({{a_slope, psi}, {2 / (r * r) + (lambda + 1) / r - small, dr}, {f, drr}});
  return result;
}

Measured exact(std::complex<long double> value) {
  return {std::complex<double>(value),
          static_cast<double>(std::abs(value)) * std::numeric_limits<double>::epsilon()};
}

// The hole moves about the centre of mass. With Q = (8π/3) E (r_p − 2) Y*, this is pure gauge:
//     h_tt = (Q + r³ Q̈)/(r² f),    h_tr = −3Q̇/(r f²),    h_rr = 3Q/(r² f³).
MetricMode outer_dipole(const Orbit& orbit, const OrbitPoint& point) {
  const long double r = point.radius();
  const long double f = 1 - point.sigma;
  const long double energy = orbit.energy();
  const long double u = point.radial_velocity;
  const long double speed = f * u / energy;
  const long double turning = f * orbit.angular_momentum() / (energy * r * r);
  const long double pull =
      f / energy * (f * free_fall(orbit.angular_momentum(), point.sigma) + 2 * u * u / (r * r)) /
      energy;
  const long double spin_up = 2 * speed * turning * (3 - r) / (r * r * f);
  const std::complex<long double> size = 8 * std::numbers::pi_v<long double> / 3 * energy *
                                         equatorial_harmonic(1, 1) * rotation(1, point.phi);
  const std::complex<long double> rate(speed, -r * f * turning);
  const std::complex<long double> second(pull - r * f * turning * turning,
                                         -2 * speed * turning - r * f * spin_up);
  MetricMode result;
  // On a circle the two terms of h_tt cancel.
  if (!orbit.course().steady()) {
    result.h_tt = exact(size * (1 / r + r * second / f));
    result.h_tt.error += exact(size / r).error;
  }
  result.h_tr = exact(-3 / (r * f * f) * size * rate);
  result.h_rr = exact(3 / (r * f * f) * size);
  return result;
}

}  // namespace

MetricMode metric_mode(const Orbit& orbit, const Mode& mode, const Limits& limits) {
  const std::complex<long double> rate(0, -mode.m * orbit.azimuthal_frequency());
  return rebuilt(orbit.p(), mode, limits, combination({{rate, limits.dr}}));
}

MetricMode low_metric_mode(const Orbit& orbit, int l, int m, Side side) {
  return low_metric_at(orbit, l, m, orbit.at_time(0)).at(side == Side::outer ? 1 : 0);
}

std::array<MetricMode, 2> metric_at(const Orbit& orbit, const Mode& mode,
                                    const ModeSolution& solution, const OrbitPoint& point) {
  const Reading reading = read(orbit, mode, solution, point);
  const auto [inner, outer] = mixed_derivatives(orbit, mode.m, solution.particle, point, reading);
  const Extended r = point.radius();
  return {rebuilt(r, mode, reading.inner, inner), rebuilt(r, mode, reading.outer, outer)};
}

std::array<MetricMode, 2> low_metric_at(const Orbit& orbit, int l, int m, const OrbitPoint& point) {
  if (m == 1) return {MetricMode{}, outer_dipole(orbit, point)};
  const long double r = point.radius();
  const long double f = 1 - point.sigma;
  MetricMode inner;
  MetricMode outer;
  if (l == 0) {
    // Outside, the mass is larger by E. Inside, only the rate of time changes.
    const long double mass_term = 2 * orbit.energy() / (r * equatorial_harmonic(0, 0));
    outer.h_tt = exact(mass_term);
    outer.h_rr = exact(mass_term / (f * f));
    inner.h_tt = exact(mass_term * (1 + std::pow(point.radial_velocity / orbit.energy(), 2)));
  } else {
    // p_tφ = −2L sin²θ times 1/r outside, and r²/r_p³ inside.
    const long double h_t = -2 * orbit.angular_momentum() / (r * equatorial_harmonic_slope(1, 0));
    inner.h_t = outer.h_t = exact(h_t);
    inner.h_t_slope = exact(2 * h_t / r);
    outer.h_t_slope = exact(-h_t / r);
  }
  return {inner, outer};
}

}  // namespace rwz
