#include "server/core/worldline.hpp"

namespace rwz {

template <class Real>
Worldline<Real>::Worldline(const Orbit& orbit, const OrbitPoint& point, int terms)
    : energy(orbit.energy()),
      angular_momentum(orbit.angular_momentum()),
      sigma(terms, point.sigma),
      velocity(terms, point.radial_velocity),
      acceleration(terms),
      tau_rate(terms),
      phi_rate(terms) {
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

template struct Worldline<double>;
template struct Worldline<long double>;

}  // namespace rwz
