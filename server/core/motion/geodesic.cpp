#include "server/core/motion/geodesic.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "server/core/kernels/on_lanes.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

template <class Real>
void expand_geodesic(WorldlineSeries<Real>& series) {
  auto& [energy, angular_momentum, changing, sigma, velocity, acceleration, tau_rate, phi_rate] =
      series;
  const int terms = sigma.size();
  // dσ/ds = −σ²uʳ/2,  duʳ/ds = σ²(−1/4 + L²σ/8 − 3L²σ²/16),  dφ/ds = Lσ²/4.
  const Real momentum_squared = angular_momentum * angular_momentum;
  Series<Real> sigma_squared(terms);
  Series<Real> force(terms);    // the bracket of duʳ/ds
  Series<Real> lag(terms);      // w = E − uʳ
  Series<Real> ingoing(terms);  // B/w
  Series<Real> pace(terms);     // σ² ds/dy
  for (int n = 0; n < terms; ++n) {
    const Real constant = n == 0 ? 1 : 0;
    sigma_squared[n] = product_term(sigma, sigma, n);
    force[n] = momentum_squared * (sigma[n] / 8 - 3 * sigma_squared[n] / 16) - constant / 4;
    acceleration[n] = product_term(sigma_squared, force, n);
    lag[n] = constant * energy - velocity[n];
    ingoing[n] = quotient_term(constant + momentum_squared * sigma_squared[n] / 4, lag, ingoing, n);
    tau_rate[n] = (ingoing[n] - 2 * (velocity[n] + product_term(sigma, velocity, n))) / 4;
    pace[n] = quotient_term(sigma_squared[n] / sigma[0], tau_rate, pace, n);
    phi_rate[n] = angular_momentum * pace[n] / 4;
    if (n + 1 == terms) break;
    sigma[n + 1] = -product_term(pace, velocity, n) / (2 * (n + 1));
    velocity[n + 1] = product_term(pace, force, n) / (n + 1);
  }
}

}  // namespace

long double energy_of(long double p, long double e) {
  return std::sqrt((square(p - 2) - 4 * e * e) / (p * (p - 3 - e * e)));
}

long double angular_momentum_of(long double p, long double e) {
  return p / std::sqrt(p - 3 - e * e);
}

Extended radial_speed_squared(Extended energy, Extended angular_momentum, Extended sigma) {
  return (energy - 1) * (energy + 1) + sigma - (1 - sigma) * square(angular_momentum * sigma / 2);
}

long double barrier_top(long double angular_momentum) {
  const long double squared = square(angular_momentum);
  return squared > 12 ? (1 + std::sqrt(1 - 12 / squared)) / 3 : 1;
}

Geodesic::Geodesic(const Elements& elements) {
  elements_ = elements;
  course_.outermost = std::numeric_limits<long double>::infinity();
  course_.initial_speed =
      static_cast<double>(std::sqrt(std::max(1 - 1 / square(elements.energy), 0.0L)));
}

Geodesic::Geodesic(OrbitKind kind, long double p, long double e, int sense)
    : Geodesic({kind, energy_of(p, e), sense * angular_momentum_of(p, e), p, e}) {
  course_.innermost = p / (1 + e);
  if (e < 1) course_.outermost = p / (1 - e);
  course_.eccentricity = std::min(static_cast<double>(e), 1.0);
  const auto r = static_cast<double>(course_.innermost);
  course_.typical_frequency =
      static_cast<double>(std::abs(elements_.angular_momentum) / elements_.energy) * (1 - 2 / r) /
      (r * r);
}

void Geodesic::expand(WorldlineSeries<Lanes>& series,
                      std::span<const OrbitPoint> /*points*/) const {
  kernels::on_lanes<Lanes>([&] { expand_geodesic(series); });
}
void Geodesic::expand(WorldlineSeries<Extended>& series,
                      std::span<const OrbitPoint> /*points*/) const {
  expand_geodesic(series);
}

double Geodesic::doppler_factor(double sigma) const {
  const Extended energy = elements_.energy;
  const Extended momentum = elements_.angular_momentum;
  const Extended barrier = 1 + square(momentum * sigma / 2);
  const Extended speed = sqrt(std::max(energy * energy - (1 - sigma) * barrier, Extended(0)));
  return infall_squeezing({elements_.energy, elements_.angular_momentum}, sigma, speed);
}

// τ = t/4 + H(σ), and the particle is slower than light.
long double Geodesic::slice_bound(long double t, long double sigma) {
  return std::abs(t) + std::abs(height(sigma)) + 1;
}

}  // namespace rwz
