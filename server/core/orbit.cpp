#include "rwz/orbit.hpp"

#include <fmt/core.h>

#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <numbers>

#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "server/core/slicing.hpp"
#include "server/core/trajectory.hpp"

namespace rwz {
namespace {

constexpr long double pi = std::numbers::pi_v<long double>;
constexpr long double farthest = 1e24L;          // how far out an unbound orbit is tabulated
constexpr long double plunge_origin = 2 / 3.0L;  // σ at t = 0
constexpr long double plunge_end = 1.3L;

long double square(long double x) { return x * x; }

long double energy_of(long double p, long double e) {
  return std::sqrt((square(p - 2) - 4 * e * e) / (p * (p - 3 - e * e)));
}
long double angular_momentum_of(long double p, long double e) {
  return p / std::sqrt(p - 3 - e * e);
}

// The zero of a function that changes sign between `low` and `high`.
template <class Function>
long double zero_of(Function function, long double low, long double high) {
  std::uintmax_t iterations = 300;
  const auto bracket = boost::math::tools::toms748_solve(
      function, low, high, boost::math::tools::eps_tolerance<long double>(), iterations);
  return (bracket.first + bracket.second) / 2;
}

// In the anomaly χ. Half angles keep p − 6 − 2e cos χ and 1 + e cos χ free of cancellation.
Trajectory::Motion bound_motion(long double p, long double e) {
  return [p, e](long double chi) {
    const long double sine = std::sin(chi / 2);
    const long double cosine = std::cos(chi / 2);
    const long double radius = p / (1 - e + 2 * e * cosine * cosine);
    const long double root = std::sqrt((p - 6 - 2 * e + 4 * e * sine * sine) / (p - 3 - e * e));
    return RadialState{2 / radius, 2 * e * sine * cosine * root / std::sqrt(p),
                       radius * radius / (root * std::sqrt(p))};
  };
}

// In x with r = r_min cosh²x. The radial equation is (uʳ)² = (L²/4)(σ₂−σ)(σ−σ₁)(σ₃−σ), with
// σ₁ = 2(1−e)/p, σ₂ = 2(1+e)/p and σ₃ = 1 − 4/p.
Trajectory::Motion scattering_motion(long double p, long double e) {
  return [p, e](long double x) {
    const long double nearest = 2 * (1 + e) / p;
    const long double sigma = nearest / square(std::cosh(x));
    const long double gap = (p - 6 - 2 * e) / p + nearest * square(std::tanh(x));
    const long double speed =
        angular_momentum_of(p, e) / 2 * std::sqrt(nearest * (sigma + 2 * (e - 1) / p) * gap);
    return RadialState{sigma, speed * std::tanh(x), 4 / (sigma * speed)};
  };
}

// (uʳ)² = E² − (1−σ)(1 + L²σ²/4)
long double radial_speed_squared(long double energy, long double angular_momentum,
                                 long double sigma) {
  return (energy - 1) * (energy + 1) + sigma - (1 - sigma) * square(angular_momentum * sigma / 2);
}

// In x = ln(3/r).
Trajectory::Motion plunge_motion(long double energy, long double angular_momentum) {
  return [=](long double x) {
    const long double sigma = plunge_origin * std::exp(x);
    const long double speed = std::sqrt(radial_speed_squared(energy, angular_momentum, sigma));
    return RadialState{sigma, -speed, 2 / (sigma * speed)};
  };
}

void require_outside_separatrix(double p, double e) {
  // The slack admits a gap that was typed as the limit itself and rounded.
  if (!(p - 6 - 2 * e >= limits::min_separatrix_gap * (1 - 1e-6))) {
    refuse("p", p,
           fmt::format("it must exceed the separatrix 6 + 2e = {:.12g} by at least {}", 6 + 2 * e,
                       limits::min_separatrix_gap));
  }
}

[[noreturn]] void refuse_whirling(std::string_view field, double value) {
  refuse(field, value,
         fmt::format("the orbit is so near the critical angular momentum that it whirls more than "
                     "the limit of {} turns",
                     limits::max_whirls));
}

bool whirls_too_long(const Trajectory& trajectory) {
  return !(std::abs(trajectory.back().phi - trajectory.front().phi) <= 2 * pi * limits::max_whirls);
}

void require_near_enough(std::string_view field, double value, long double periastron) {
  if (!(periastron <= limits::max_unbound_periastron)) {
    refuse(field, value,
           fmt::format("the periastron is {:.6g}, and the limit for scattering is {}",
                       static_cast<double>(periastron), limits::max_unbound_periastron));
  }
}

}  // namespace

long double OrbitPoint::time() const { return 4 * (tau - height(sigma)); }

Orbit Orbit::circular(double radius) {
  require_range("radius", radius, limits::min_radius, limits::max_radius);
  Orbit orbit;
  orbit.p_ = radius;
  orbit.energy_ = energy_of(radius, 0);
  orbit.angular_momentum_ = angular_momentum_of(radius, 0);
  return orbit;
}

Orbit Orbit::scattering(long double p, long double e, int sense) {
  Orbit orbit;
  orbit.kind_ = OrbitKind::scattering;
  orbit.p_ = p;
  orbit.e_ = e;
  orbit.energy_ = energy_of(p, e);
  orbit.angular_momentum_ = sense * angular_momentum_of(p, e);
  const long double reach = std::acosh(std::sqrt(farthest / orbit.periastron()));
  orbit.trajectory_ = std::make_shared<Trajectory>(scattering_motion(p, e), orbit.energy_,
                                                   orbit.angular_momentum_, -reach, reach);
  return orbit;
}

Orbit Orbit::from_elements(double p, double e) {
  if (!(e >= 0 && std::isfinite(e)) || (e > limits::max_bound_eccentricity && e < 1)) {
    refuse("e", e,
           fmt::format("it must be from 0 to {} for a bound orbit, or at least 1 for scattering",
                       limits::max_bound_eccentricity));
  }
  if (e == 0) {
    require_range("p", p, limits::min_radius, limits::max_radius);
    return circular(p);
  }
  require_outside_separatrix(p, e);
  if (e >= 1) {
    require_near_enough("p", p, p / (1 + e));
    if (!(p > 3 + e * e && energy_of(p, e) <= limits::max_energy)) {
      refuse("e", e,
             fmt::format("at p = {} the energy would pass the limit of {}", p, limits::max_energy));
    }
    Orbit orbit = scattering(p, e, 1);
    if (whirls_too_long(*orbit.trajectory_)) refuse_whirling("p", p);
    return orbit;
  }
  if (!(p / (1 - e) <= limits::max_apastron * (1 + 1e-12))) {
    refuse("p", p,
           fmt::format("the apastron p/(1 - e) is {:.6g}, and the limit is {}", p / (1 - e),
                       limits::max_apastron));
  }
  Orbit orbit;
  orbit.kind_ = OrbitKind::eccentric;
  orbit.p_ = p;
  orbit.e_ = e;
  orbit.energy_ = energy_of(p, e);
  orbit.angular_momentum_ = angular_momentum_of(p, e);
  orbit.trajectory_ = std::make_shared<Trajectory>(bound_motion(p, e), orbit.energy_,
                                                   orbit.angular_momentum_, -pi, pi);
  return orbit;
}

Orbit Orbit::from_constants(double energy, double angular_momentum) {
  if (energy < 1) {
    refuse("energy", energy,
           fmt::format("it must be from 1 to {}; name a bound orbit with --p and --e",
                       limits::max_energy));
  }
  require_range("energy", energy, 1, limits::max_energy);
  if (!std::isfinite(angular_momentum)) {
    refuse("angular_momentum", angular_momentum, "it must be a finite number");
  }
  const long double momentum_squared = square(angular_momentum);
  const auto speed_squared = [=](long double sigma) {
    return radial_speed_squared(energy, angular_momentum, sigma);
  };
  // The top of the potential barrier, if there is one, decides between scattering and capture.
  const long double top =
      momentum_squared > 12 ? (1 + std::sqrt(1 - 12 / momentum_squared)) / 3 : 1;
  if (std::abs(speed_squared(top)) < 1e-13L) refuse_whirling("angular_momentum", angular_momentum);

  Orbit orbit;
  if (speed_squared(top) < 0) {
    const long double outermost = 2 / limits::max_unbound_periastron / 2;
    if (speed_squared(outermost) < 0) {
      refuse("angular_momentum", angular_momentum,
             fmt::format("the periastron passes the limit for scattering, {}",
                         limits::max_unbound_periastron));
    }
    const long double nearest = zero_of(speed_squared, outermost, top);
    require_near_enough("angular_momentum", angular_momentum, 2 / nearest);
    // The cubic's other two roots have the sum 1 − σ₂ and this product.
    const long double product =
        -4 * (energy - 1.0L) * (energy + 1.0L) / (momentum_squared * nearest);
    const long double lowest =
        2 * product / (1 - nearest + std::sqrt(square(1 - nearest) - 4 * product));
    orbit = scattering(4 / (nearest + lowest), (nearest - lowest) / (nearest + lowest),
                       angular_momentum < 0 ? -1 : 1);
  } else {
    orbit.kind_ = OrbitKind::plunge;
    orbit.energy_ = energy;
    orbit.angular_momentum_ = angular_momentum;
    orbit.trajectory_ = std::make_shared<Trajectory>(
        plunge_motion(energy, angular_momentum), energy, angular_momentum, std::log(3 / farthest),
        std::log(plunge_end / plunge_origin));
  }
  if (whirls_too_long(*orbit.trajectory_)) refuse_whirling("angular_momentum", angular_momentum);
  return orbit;
}

long double Orbit::tau_period() const { return trajectory_->back().tau - trajectory_->front().tau; }

long double Orbit::azimuthal_frequency() const {
  if (kind_ == OrbitKind::circular) return 1 / (p_ * std::sqrt(p_));
  return (trajectory_->back().phi - trajectory_->front().phi) / (4 * tau_period());
}

long double Orbit::radial_frequency() const {
  if (kind_ == OrbitKind::circular) return std::sqrt(std::max(p_ - 6, 0.0L)) / (p_ * p_);
  return pi / (2 * tau_period());
}

long double Orbit::scattering_angle() const {
  // Beyond the table a parabola still turns by 2L/(r uʳ), and any other orbit by next to nothing.
  const OrbitPoint& end = trajectory_->back();
  return 2 * std::abs(end.phi + angular_momentum_ * end.sigma / end.radial_velocity) - pi;
}

long double Orbit::tau_inbound(long double radius) const {
  return trajectory_
      ->at_anomaly(kind_ == OrbitKind::plunge ? std::log(3 / radius)
                                              : -std::acosh(std::sqrt(radius / periastron())))
      .tau;
}

long double Orbit::tau_outbound(long double radius) const {
  return trajectory_->at_anomaly(std::acosh(std::sqrt(radius / periastron()))).tau;
}

OrbitPoint Orbit::at(long double tau) const {
  if (kind_ == OrbitKind::circular) {
    return {tau, 2 / p_, 0, 4 * (tau - height(2 / p_)) * azimuthal_frequency()};
  }
  if (!bound()) return trajectory_->at_tau(tau);
  const long double periods = std::floor((tau - trajectory_->front().tau) / tau_period());
  OrbitPoint point = trajectory_->at_tau(tau - periods * tau_period());
  point.tau = tau;
  point.phi += periods * (trajectory_->back().phi - trajectory_->front().phi);
  return point;
}

OrbitPoint Orbit::at_time(long double t) const {
  if (kind_ == OrbitKind::circular) return at(t / 4 + height(2 / p_));
  // τ = t/4 + H(σ), and the particle is slower than light, so these bracket it.
  const long double margin =
      std::abs(t) +
      std::abs(height(kind_ == OrbitKind::plunge ? plunge_origin : 2 / periastron())) + 1;
  const long double latest = kind_ == OrbitKind::plunge ? tau_inbound(2 + 1e-12L) : margin;
  const auto miss = [&](long double tau) { return at(tau).time() - t; };
  return at(miss(latest) <= 0 ? latest : zero_of(miss, -margin, latest));
}

}  // namespace rwz
