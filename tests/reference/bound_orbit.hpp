// The mean fluxes of an eccentric geodesic, as a sum over the frequencies mΩ_φ + nΩ_r.
#pragma once

#include <boost/math/quadrature/trapezoidal.hpp>

#include "tests/reference/radial_problem.hpp"

namespace reference {

class BoundOrbit {
 public:
  BoundOrbit(bool scalar, double p, double e, int l, int m)
      : p_(p),
        e_(e),
        m_(m),
        energy_(std::sqrt(((p - 2) * (p - 2) - 4 * e * e) / (p * (p - 3 - e * e)))),
        momentum_(p / std::sqrt(p - 3 - e * e)),
        problem_(scalar, energy_, momentum_, l, m),
        period_(over_a_period([&](double r) { return energy_ * r / (r - 2); })),
        advance_(over_a_period([&](double r) { return momentum_ / (r * r); })) {}

  /// Ė at infinity and at the horizon, then L̇ likewise.
  [[nodiscard]] std::array<double, 4> fluxes() const {
    std::array<double, 4> sums{};
    // The spectrum has gaps, so the sum goes on past the periastron's own frequency, and until many
    // terms in a row are negligible.
    const double nearest = p_ / (1 + e_);
    const double fastest = (m_ + 1) * momentum_ / (nearest * nearest);
    for (const int way : {1, -1}) {
      for (int n = std::min(way, 0), quiet = 0; quiet < 10 + std::abs(n) / 10; n += way) {
        const double omega = (m_ * advance_ + 2 * pi * n) / period_;
        if (omega == 0) continue;
        const std::array<double, 2> energy = harmonic(omega);
        for (size_t k = 0; k < 2; ++k) {
          sums[k] += energy[k];
          sums[2 + k] += energy[k] * m_ / omega;
        }
        const bool negligible = energy[0] + energy[1] <= 1e-15 * (sums[0] + sums[1]);
        quiet = negligible && way * omega > fastest / 2 ? quiet + 1 : 0;
      }
    }
    return sums;
  }

 private:
  /// At the anomaly χ, on the leg where uʳ has the sign `way`.
  [[nodiscard]] Place place(double chi, double way) const {
    const double r = p_ / (1 - e_ + 2 * e_ * std::pow(std::cos(chi / 2), 2));
    const double gap = p_ - 6 - 2 * e_ + 4 * e_ * std::pow(std::sin(chi / 2), 2);
    return {r - 2, e_ * r * r / p_, way * e_ * std::sqrt(gap / (p_ * (p_ - 3 - e_ * e_))),
            std::sin(chi)};
  }

  /// Of a rate in proper time.
  template <class Rate>
  [[nodiscard]] double over_a_period(Rate rate) const {
    const auto integrand = [&](long double chi) {
      const Place at = place(static_cast<double>(chi), 1);
      return static_cast<long double>(rate(2 + at.height.real()) * (at.slope / at.velocity).real());
    };
    return static_cast<double>(2 *
                               boost::math::quadrature::trapezoidal(
                                   integrand, 0.0L, std::numbers::pi_v<long double>, 1e-15L, 20));
  }

  /// Ė at infinity and at the horizon. Each solution is followed the way in which it grows.
  [[nodiscard]] std::array<double, 2> harmonic(double omega) const {
    const std::array starts{problem_.ingoing(omega, p_ / (1 + e_)),
                            problem_.outgoing(omega, p_ / (1 - e_))};
    std::array<Complex, 2> integrals{};
    double wronskian = 0;
    for (size_t k = 0; k < 2; ++k) {
      double size = 0;
      for (const double way : {1.0, -1.0}) {
        State state = starts[k];
        problem_.follow(
            omega, [&](double chi) { return place(chi, way); }, k * pi, (1 - k) * pi, state);
        integrals[k] += way * state[3];
        size += std::abs(state[3]);
        wronskian = RadialProblem::wronskian(state, starts[1 - k]);
      }
      // What is left where the two legs cancel this far is the integrator's error.
      if (std::abs(integrals[k]) < 1e-11 * size) integrals[k] = 0;
    }
    const double factor = problem_.strength() * std::pow(omega / (wronskian * period_), 2);
    return {factor * std::norm(integrals[0]), factor * std::norm(integrals[1])};
  }

  double p_, e_, m_, energy_, momentum_;
  RadialProblem problem_;
  double period_, advance_;  // in t and in φ
};

}  // namespace reference
