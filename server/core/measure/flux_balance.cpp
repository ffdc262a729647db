// What the fluxes do to a bound orbit.
#include <cmath>

#include "rwz/self_force.hpp"

namespace rwz {

OrbitRates orbit_rates(const Orbit& orbit, const Fluxes& total) {
  const auto lost = [](const Estimate& a, const Estimate& b) {
    return Estimate{-(a.value + b.value), a.error + b.error};
  };
  OrbitRates rates{lost(total.energy_inf, total.energy_hor),
                   lost(total.momentum_inf, total.momentum_hor),
                   {},
                   {}};
  const auto linear = [&](long double of_energy, long double of_momentum) {
    return Estimate{static_cast<double>(of_energy * rates.energy.value +
                                        of_momentum * rates.angular_momentum.value),
                    static_cast<double>(std::abs(of_energy) * rates.energy.error +
                                        std::abs(of_momentum) * rates.angular_momentum.error)};
  };
  // The derivatives of ln E² = ln((p−2)² − 4s) − ln p − ln(p−3−s) and ln L² = 2 ln p − ln(p−3−s), s
  // = e².
  const long double p = orbit.p();
  const long double s = orbit.e() * orbit.e();
  const long double momentum_p = (p - 6 - 2 * s) / (p * (p - 3 - s));
  const long double momentum_s = 1 / (p - 3 - s);
  const long double by_energy = 2 / orbit.energy();
  const long double by_momentum = 2 / orbit.angular_momentum();
  if (s == 0) {
    if (p != 6) rates.p = linear(0, by_momentum / momentum_p);
    return rates;
  }
  const long double top = (p - 2) * (p - 2) - 4 * s;
  const long double energy_p = 2 * (p - 2) / top - 1 / p - momentum_s;
  const long double energy_s = momentum_s - 4 / top;
  const long double determinant = energy_p * momentum_s - energy_s * momentum_p;
  rates.p = linear(by_energy * momentum_s / determinant, -by_momentum * energy_s / determinant);
  const long double scale = 2 * orbit.e() * determinant;
  rates.e = linear(-by_energy * momentum_p / scale, by_momentum * energy_p / scale);
  return rates;
}

Quantities balanced_force(const Orbit& orbit, const Fluxes& total) {
  const auto u_t = static_cast<double>(orbit.energy() / (1 - 2 / orbit.p()));
  const OrbitRates rates = orbit_rates(orbit, total);
  Quantities force;
  force[force_t] = {-u_t * rates.energy.value, u_t * rates.energy.error};
  force[force_phi] = {u_t * rates.angular_momentum.value, u_t * rates.angular_momentum.error};
  return force;
}

}  // namespace rwz
