#include "server/core/measure/force_modes.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#include "rwz/metric.hpp"
#include "server/core/measure/signal.hpp"
#include "server/core/measure/singular_field.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {
namespace {

// 𝒦 and ℰ of the parameter L²/(L² + r²), each over π√V with V = 1 + L²/r².
std::array<long double, 2> elliptic_pair(const Orbit& orbit, long double r) {
  const long double across = orbit.angular_momentum() / r;
  const long double root = std::sqrt(1 + across * across);
  const long double scale = std::numbers::pi_v<long double> * root;
  return {std::comp_ellint_1(across / root) / scale, std::comp_ellint_2(across / root) / scale};
}

// Calls visit(point, weight) on so many even slices of a period. The weights give ⟨uᵗ⟩ times the
// mean over proper time.
template <class Visit>
void over_period(const Orbit& orbit, size_t count, Visit visit) {
  if (orbit.course().steady()) {
    visit(orbit.at_time(0), orbit.energy() / (1 - 2 / orbit.p()));
    return;
  }
  std::vector<OrbitPoint> points;
  std::vector<long double> weights;
  long double proper_time = 0;
  for (size_t k = 0; k < count; ++k) {
    const OrbitPoint& point =
        points.emplace_back(orbit.at(orbit.course().period_start + orbit.tau_period() * k / count));
    proper_time += weights.emplace_back(
        1 / tau_rate(orbit.energy(), orbit.angular_momentum(), point.sigma, point.radial_velocity));
  }
  for (size_t k = 0; k < count; ++k)
    visit(points[k], 4 * weights[k] * count / (proper_time * proper_time));
}

// Enough to average what is known in closed form, to round-off.
size_t slices_for_formulas(const Orbit& orbit) {
  constexpr size_t most = 1U << 17U;
  size_t count = 32;
  for (long double before = 0; count < most && !orbit.course().steady(); count *= 2) {
    long double mean = 0;
    over_period(orbit, count, [&](const OrbitPoint& point, long double weight) {
      mean += weight * std::pow(point.sigma, 3);
    });
    if (std::abs(mean - std::exchange(before, mean)) < 1e-14L * mean) break;
  }
  return count;
}

// The factor of each component of the metric in p_αβ uᵅuᵝ, where Y_lm and its slope are y and x.
using Weights = std::array<Extended, 6>;

Weights along_velocity(const Orbit& orbit, const OrbitPoint& point, Extended y, Extended x) {
  const Extended sigma = point.sigma;
  const Extended r = 2 / sigma;
  const Extended u_t = Extended(orbit.energy()) / (1 - sigma);
  const Extended u_r = point.radial_velocity;
  const Extended u_phi = Extended(orbit.angular_momentum()) / (r * r);
  return {y * u_t * u_t,       2 * y * u_t * u_r,  y * u_r * u_r, y * r * r * u_phi * u_phi,
          2 * x * u_t * u_phi, 2 * x * u_r * u_phi};
}

// Adds factor · p_αβ uᵅuᵝ.
void add_along_velocity(const Weights& weights, const MetricMode& metric, Quantity quantity,
                        std::complex<Extended> factor, ForceMode& sum) {
  const std::array components{metric.h_tt, metric.h_tr, metric.h_rr,
                              metric.k,    metric.h_t,  metric.h_r};
  for (size_t k = 0; k < weights.size(); ++k)
    sum.add(quantity, factor * weights.at(k), components.at(k));
}

// With k = ∂t + Ω∂φ, the spin turns by ψ = 1 − |∇k|/Ω of the orbit's angle (D. Bini and T. Damour,
// Phys. Rev. D 90 (2014) 024039). At a fixed Ω the change of radius drops out, and leaves
//     δ ln|∇k| = (∂r p_kφ − ∂φ p_kr)/(2Ωr) − p_kk/(2 − 6/r) − (f p_rr − p_tt/f + p_φφ/r²)/2.
void add_precession(const Orbit& orbit, const Mode& mode, const MetricMode& metric,
                    ForceMode& sum) {
  const long double r = orbit.p();
  const long double f = 1 - 2 / r;
  const long double omega = orbit.azimuthal_frequency();
  const long double lapse = 1 - 3 / r;
  const long double y = -std::sqrt(lapse) * equatorial_harmonic(mode.l, mode.m);
  const long double x = -std::sqrt(lapse) * equatorial_harmonic_slope(mode.l, mode.m);
  const std::complex<long double> across(0, -mode.m / (2 * r));
  using Factor = std::complex<long double>;
  // f p_rr and p_tt/f cancel but for l < 2, and their errors with them.
  const long double trace = mode.l < 2 ? y / 2 : 0;
  for (const auto& [own, component] : {std::pair(Factor(trace / f - y / (2 * lapse)), metric.h_tt),
                                       {-trace * f, metric.h_rr},
                                       {y * across / omega, metric.h_tr},
                                       {y * (1 - 1 / (r * lapse)) / 2, metric.k},
                                       {y * r / 2, metric.k_slope},
                                       {-x * omega / lapse, metric.h_t},
                                       {x / (2 * omega * r), metric.h_t_slope},
                                       {x * across, metric.h_r}})
    sum.add(spin_precession, own, component);
}

}  // namespace

ForceSides scalar_force_mode(const Orbit& orbit, const Mode& mode, const ModeSolution& solution,
                             const OrbitPoint& point) {
  const Reading reading = read(orbit, mode, solution, point);
  const Extended r = point.radius();
  const std::complex<Extended> harmonic = Extended(equatorial_harmonic(mode.l, mode.m)) *
                                          std::complex<Extended>(rotation(-mode.m, point.phi)) / r;
  ForceSides sides;
  for (const auto& [sum, limits] :
       {std::pair(&sides.front(), reading.inner), {&sides.back(), reading.outer}}) {
    sum->add(regular_field, harmonic, limits.psi);
    sum->add(force_t, harmonic, limits.dt);
    sum->add(force_phi, harmonic * std::complex<Extended>(0, mode.m), limits.psi);
    sum->add(force_r, harmonic, limits.dr);
    sum->add(force_r, -harmonic / r, limits.psi);
  }
  return sides;
}

Regularisations scalar_regularisation(const Orbit& orbit, const OrbitPoint& point) {
  const long double r = point.radius();
  const long double f = 1 - point.sigma;
  const long double u = point.radial_velocity;
  const long double energy = orbit.energy();
  const long double across = orbit.angular_momentum() / r;
  const long double v = 1 + across * across;
  const auto [first, second] = elliptic_pair(orbit, r);
  Regularisations result;
  result[force_t] = {u / (r * r * v), energy * u * (first - 2 * second) / (r * r * v)};
  result[force_r] = {-energy / (r * r * f * v),
                     ((u * u - 2 * energy * energy) * first + (u * u + energy * energy) * second) /
                         (r * r * f * v)};
  result[regular_field].b = 2 * first / r;
  const auto series = singular_field::scalar_parameters(energy, orbit.angular_momentum(), r, u);
  // Its closed form, uʳ(𝒦 − ℰ)/(πL√V), loses its digits far out.
  result[force_phi].b = series[force_phi].front();
  for (size_t q = 0; q < series.size(); ++q) {
    for (int n = 1; n <= singular_field::higher_parameters; ++n)
      result.at(q).higher.push_back(
          {series.at(q)[n], singular_field::round_off(n) * std::abs(series.at(q)[n])});
  }
  return result;
}

ForceSides gravity_force_mode(const Orbit& orbit, const Mode& mode, const ModeSolution& solution) {
  ForceSides sides;
  const size_t count = mode.l < 2 ? slices_for_formulas(orbit) : solution.particle.samples();
  const Extended y = equatorial_harmonic(mode.l, mode.m);
  const Extended x = equatorial_harmonic_slope(mode.l, mode.m);
  over_period(orbit, count, [&](const OrbitPoint& point, long double weight) {
    const Weights weights = along_velocity(orbit, point, y, x);
    const std::array<MetricMode, 2> metric = mode.l < 2
                                                 ? low_metric_at(orbit, mode.l, mode.m, point)
                                                 : metric_at(orbit, mode, solution, point);
    const std::complex<Extended> half =
        std::complex<Extended>(rotation(-mode.m, point.phi)) / Extended(2);
    for (size_t side = 0; side < 2; ++side) {
      const auto add = [&](Quantity quantity, std::complex<Extended> factor) {
        add_along_velocity(weights, metric.at(side), quantity, half * factor, sides.at(side));
      };
      add(redshift, weight);
      if (!orbit.course().steady()) continue;
      add(force_t, {0, -mode.m * orbit.azimuthal_frequency()});
      add(force_phi, {0, Extended(mode.m)});
      add_precession(orbit, mode, metric.at(side), sides.at(side));
    }
  });
  if (mode.l >= 2) return sides;
  // Only the mean of these two sides belongs to Δψ, so both get it, with the jump of any other l.
  const long double mean =
      (sides[0].values[spin_precession] + sides[1].values[spin_precession]) / 2;
  const long double jump =
      mode.m > 0 ? 0 : gravity_regularisation(orbit)[spin_precession].a * (mode.l + 0.5L);
  sides[0].values[spin_precession] = mean - jump;
  sides[1].values[spin_precession] = mean + jump;
  return sides;
}

Regularisations gravity_regularisation(const Orbit& orbit) {
  Regularisations result;
  over_period(orbit, slices_for_formulas(orbit), [&](const OrbitPoint& point, long double weight) {
    result[redshift].b += weight * 2 * elliptic_pair(orbit, point.radius())[0] / point.radius();
  });
  if (!orbit.course().steady()) return result;
  const long double r = orbit.p();
  const auto [first, second] = elliptic_pair(orbit, r);
  result[spin_precession] = {(3 - r) / (r * (r - 2)),
                             std::sqrt(1 - 3 / r) * ((4 - 10 / r) * first - (4 - 9 / r) * second)};
  return result;
}

}  // namespace rwz
