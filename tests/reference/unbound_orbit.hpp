// The energy that an unbound geodesic sends to infinity, c ∫ |ωC|² dω/2π. Far out the integrand of
// C only oscillates, so there the path turns into the complex r plane, where it decays.
#pragma once

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/tools/roots.hpp>
#include <optional>
#include <utility>

#include "tests/reference/radial_problem.hpp"

namespace reference {

class UnboundOrbit {
 public:
  UnboundOrbit(bool scalar, double energy, double momentum, int l, int m)
      : problem_(scalar, energy, momentum, l, m),
        energy_(energy),
        momentum_(momentum),
        periastron_(find_periastron()) {}

  [[nodiscard]] double energy() const {
    double sum = 0;
    for (const double sign : {1.0, -1.0}) {
      // The spectrum has terms in ω ln ω, and resonances of width 0.09.
      for (double from = 0, to = 1e-9, part = 1; from < 0.2 || part > 1e-13 * sum;) {
        part = boost::math::quadrature::gauss<double, 10>::integrate(
            [&](double omega) { return density(sign * omega); }, from, to);
        sum += part;
        from = std::exchange(to, to + std::min(to < 1e-4 ? 4 * to : to, 0.05));
      }
    }
    return problem_.flux_factor() * sum / (2 * pi);
  }

 private:
  /// (uʳ)²
  [[nodiscard]] Complex speed_squared(Complex r) const {
    return energy_ * energy_ - 1 + 2.0 / r - momentum_ * momentum_ * (r - 2.0) / (r * r * r);
  }

  [[nodiscard]] std::optional<double> find_periastron() const {
    const double square = momentum_ * momentum_;
    if (square <= 16) return std::nullopt;
    const double peak = square * (1 - std::sqrt(1 - 12 / square)) / 2;
    if (speed_squared(peak).real() > 0) return std::nullopt;
    return boost::math::tools::bisect([&](double r) { return speed_squared(r).real(); }, peak,
                                      square, boost::math::tools::eps_tolerance<double>())
        .first;
  }

  /// The integral over one leg of the orbit, outward from its lowest point. `way` is the sign of
  /// uʳ.
  [[nodiscard]] Complex leg(double omega, double way) const {
    const double bend = 4 * periastron_.value_or(5);
    State state{1, -i * omega, 1};
    if (periastron_) {
      const double p = *periastron_;
      const double cubic = energy_ * energy_ - 1;  // r³(uʳ)² is divided by r − p
      state = problem_.ingoing(omega, p);
      const auto path = [&](double s) {
        const double r = p + s * s;
        const double rest = (cubic * r + cubic * p + 2) * r - 2 * momentum_ * momentum_ / p;
        return Place{r - 2, 2, way * std::sqrt(rest / (r * r * r)), s};
      };
      problem_.follow(omega, path, 0, std::sqrt(bend - p), state);
    } else {
      const auto path = [&](double s) {
        return Place{std::exp(s), std::exp(s), way * std::sqrt(speed_squared(2 + std::exp(s)))};
      };
      problem_.follow(omega, path, horizon, std::log(bend - 2), state);
    }
    const Complex direction = std::polar(1.0, std::copysign(pi / 4, omega * way));
    const auto ray = [&](double s) {
      const Complex r = bend + direction * s;
      return Place{r - 2.0, direction, way * std::sqrt(speed_squared(r))};
    };
    // On until the decay of exp(iωt) has overcome the growth of X.
    for (double s = 0, step = std::min(bend, 1 / std::abs(omega));
         std::log(std::abs(state[2])) + std::abs(omega * direction.imag()) * s > -40; step *= 1.2) {
      problem_.follow(omega, ray, s, s + step, state);
      s += step;
    }
    return way * state[3];
  }

  [[nodiscard]] double density(double omega) const {
    const double wronskian =
        RadialProblem::wronskian(problem_.ingoing(omega, 10), problem_.outgoing(omega, 10));
    return std::norm(omega * (leg(omega, -1) + (periastron_ ? leg(omega, 1) : 0)) / wronskian);
  }

  RadialProblem problem_;
  double energy_, momentum_;
  std::optional<double> periastron_;
};

}  // namespace reference
