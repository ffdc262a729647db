#include "rwz/metric.hpp"

#include <cmath>
#include <initializer_list>
#include <limits>
#include <numbers>
#include <utility>

#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

Measured combination(std::initializer_list<std::pair<std::complex<long double>, Measured>> terms) {
  std::complex<long double> value = 0;
  long double error = 0;
  for (const auto& [factor, term] : terms) {
    value += factor * std::complex<long double>(term.value);
    error += std::abs(factor) * term.error;
  }
  return {std::complex<double>(value), static_cast<double>(error)};
}

}  // namespace

MetricMode metric_mode(const Orbit& orbit, const Mode& mode, const Limits& limits) {
  const long double r = orbit.p();
  const long double f = 1 - 2 / r;
  const auto& [psi, dt, dr, drr] = limits;
  MetricMode result;
  if (equation_of(mode) == Equation::axial) {
    result.h_t = combination({{f / 2, psi}, {r * f / 2, dr}});
    result.h_r = combination({{r / (2 * f), dt}});
    return result;
  }
  const long double lambda = Potential{Equation::polar, mode.l}.lambda();
  const long double big = lambda + 3 / r;
  const long double small = 3 * f / (r * r * big);  // (λ+1)/r − A
  const long double a_slope =
      -(lambda + 1) / (r * r) - small * (2 / (r * r * f) - 2 / r + 3 / (r * r * big));
  result.k = combination({{(lambda + 1) / r - small, psi}, {f, dr}});
  // The terms in λ ∂rΨ cancel, and are left out.
  result.h_rr = combination(
      {{(3 / (r * r) + r * a_slope) / f, psi}, {(1 - 1 / r - r * small) / f, dr}, {r, drr}});
  result.h_tt = combination({{f * f, result.h_rr}});
  const std::complex<long double> rate(0, -mode.m * orbit.azimuthal_frequency());
  result.h_tr =
      combination({{r * rate, dr}, {(lambda * (1 - 3 / r) - 3 / (r * r)) / (f * big), dt}});
  return result;
}

MetricMode low_metric_mode(const Orbit& orbit, int l, int m, Side side) {
  const long double r = orbit.p();
  const long double f = 1 - 2 / r;
  const bool outer = side == Side::outer;
  const std::complex<long double> turn = std::polar(1.0L, -m * orbit.course().shift.phi);
  const auto exact = [&](std::complex<long double> value) {
    return Measured{std::complex<double>(value * turn),
                    static_cast<double>(std::abs(value)) * std::numeric_limits<double>::epsilon()};
  };
  MetricMode result;
  if (l == 0) {
    // Outside, the mass is larger by E. Inside, only the unit of time changes.
    const long double mass_term = 2 * orbit.energy() / (r * equatorial_harmonic(0, 0));
    result.h_tt = exact(mass_term);
    if (outer) result.h_rr = exact(mass_term / (f * f));
  } else if (m == 0) {
    // p_tφ = −2L sin²θ times 1/r outside, and r²/r_p³ inside.
    result.h_t = exact(-2 * orbit.angular_momentum() / (r * equatorial_harmonic_slope(1, 0)));
  } else if (outer) {
    // The hole moves about the centre of mass. h_tt has the factor 1 − r³Ω², which is zero here.
    const long double dipole =
        8 * std::numbers::pi_v<long double> * orbit.energy() * equatorial_harmonic(1, 1) / (r * f);
    result.h_rr = exact(dipole / f);
    result.h_tr = exact({0, dipole * r * orbit.azimuthal_frequency()});
  }
  return result;
}

}  // namespace rwz
