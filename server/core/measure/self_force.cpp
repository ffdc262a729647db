#include "rwz/self_force.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#include "rwz/metric.hpp"
#include "server/core/math/series_tail.hpp"

namespace rwz {
namespace {

using PerQuantity = std::array<long double, quantity_count>;

// The sign of each quantity's conservative part under t → −t.
constexpr std::array<int, quantity_count> reflection{-1, -1, 1, 1, 1};

struct Parameters {
  PerQuantity a, b;  // A is the outer side's
};

Parameters regularisation_parameters(const Orbit& orbit, Field field, const OrbitPoint& point) {
  const long double r = point.radius();
  const long double f = 1 - point.sigma;
  const long double u = point.radial_velocity;
  const long double energy = orbit.energy();
  const long double across = orbit.angular_momentum() / r;
  const long double v = 1 + across * across;
  const long double first =
      std::comp_ellint_1(across / std::sqrt(v)) / (std::numbers::pi_v<long double> * std::sqrt(v));
  const long double second =
      std::comp_ellint_2(across / std::sqrt(v)) / (std::numbers::pi_v<long double> * std::sqrt(v));
  Parameters result{};
  if (field == Field::gravity) {
    result.b[redshift] = 2 * first * energy / (r * f);
    return result;
  }
  result.a[force_t] = u / (r * r * v);
  result.a[force_r] = -energy / (r * r * f * v);
  result.b[force_t] = energy * u * (first - 2 * second) / (r * r * v);
  result.b[force_r] = ((u * u - 2 * energy * energy) * first + (u * u + energy * energy) * second) /
                      (r * r * f * v);
  result.b[force_phi] = u * (first - second) / (r * across);
  result.b[regular_field] = 2 * first / r;
  return result;
}

// Adds Re(factor · term) of m, and of −m with it, through add(quantity, factor, term).
template <class Add>
void add_scalar_mode(const Mode& mode, const OrbitPoint& point, const Limits& limits, Add add) {
  const std::complex<long double> harmonic =
      equatorial_harmonic(mode.l, mode.m) * std::polar(1.0L, mode.m * point.phi) / point.radius();
  add(regular_field, harmonic, limits.psi);
  add(force_t, harmonic, limits.dt);
  add(force_phi, harmonic * std::complex<long double>(0, mode.m), limits.psi);
  add(force_r, harmonic, limits.dr);
  add(force_r, -harmonic / point.radius(), limits.psi);
}

// At t = 0 on a circular orbit, p_αβ uᵅuᵝ = (uᵗ)² (p_tt + 2Ω p_tφ + Ω² p_φφ).
template <class Add>
void add_metric_mode(const Orbit& orbit, const Mode& mode, const MetricMode& metric, Add add) {
  const long double r = orbit.p();
  const long double omega = orbit.azimuthal_frequency();
  const long double u_t = orbit.energy() / (1 - 2 / r);
  const long double y = equatorial_harmonic(mode.l, mode.m);
  for (const auto& [factor, component] :
       {std::pair(y, metric.h_tt),
        {y * std::pow(r * omega, 2), metric.k},
        {2 * omega * equatorial_harmonic_slope(mode.l, mode.m), metric.h_t}}) {
    const long double half = u_t * u_t * factor / 2;
    add(redshift, u_t * half, component);
    add(force_t, std::complex(0.0L, -mode.m * omega * half), component);
    add(force_phi, std::complex(0.0L, mode.m * half), component);
  }
}

// Calls body(time, side, add) with an `add` for that part of the term.
template <class Term, class Body>
void for_each_part(Term& term, int m, Body body) {
  for (const int time : {0, 1}) {
    for (const Side side : {Side::inner, Side::outer}) {
      body(time, side,
           [&](Quantity quantity, std::complex<long double> factor, const Measured& value) {
             auto& sum = term[time][side == Side::outer ? 1 : 0][quantity];
             factor *= m == 0 ? 1 : 2;
             sum.value += (factor * std::complex<long double>(value.value)).real();
             // The modes are solved apart, so their errors add in quadrature.
             sum.error = std::hypot(sum.error, static_cast<double>(std::abs(factor)) * value.error);
           });
    }
  }
}

}  // namespace

// The reflection is about periastron, wherever the orbit's own phases put that.
ModeSum::ModeSum(const Orbit& orbit, Field field, double t)
    : orbit_(orbit.unshifted()),
      field_(field),
      points_{orbit_.at_time(t + 4 * orbit.course().shift.tau),
              orbit_.at_time(-t - 4 * orbit.course().shift.tau)} {
  for (int l = 0; l < lowest_l(field); ++l, finish_l()) {
    for (int m = 0; m <= l; ++m) {
      for_each_part(open_, m, [&](int, Side side, auto add) {
        add_metric_mode(orbit_, {field, l, m}, low_metric_mode(orbit_, l, m, side), add);
      });
    }
  }
}

void ModeSum::add(const Mode& mode, const ModeSolution& solution) {
  if (!vanishes(mode)) {
    const std::array readings{read(orbit_, mode, solution, points_[0]),
                              read(orbit_, mode, solution, points_[1])};
    for_each_part(open_, mode.m, [&](int time, Side side, auto add) {
      const Limits& limits =
          side == Side::outer ? readings.at(time).outer : readings.at(time).inner;
      if (field_ == Field::scalar) return add_scalar_mode(mode, points_.at(time), limits, add);
      add_metric_mode(orbit_, mode, metric_mode(orbit_, mode, limits), add);
    });
  }
  if (mode.m == mode.l) finish_l();
}

void ModeSum::finish_l() {
  const long double l_and_half = terms_.size() + 0.5L;
  for (const int time : {0, 1}) {
    const Parameters parameters = regularisation_parameters(orbit_, field_, points_.at(time));
    for (const int side : {0, 1}) {
      for (int q = 0; q < quantity_count; ++q) {
        open_[time][side][q].value -=
            (2 * side - 1) * parameters.a[q] * l_and_half + parameters.b[q];
      }
    }
  }
  terms_.push_back(std::exchange(open_, {}));
}

bool ModeSum::has(int quantity) const {
  return quantity <= force_phi || (quantity == redshift) == (field_ == Field::gravity);
}

Estimate ModeSum::part(const Term& term, int quantity, double outer_weight, int sign) const {
  const int relative = sign * reflection.at(quantity);
  // At t = 0 the two times are one, and one of the parts is exactly zero.
  if (relative < 0 && points_[0].tau == points_[1].tau) return {};
  long double value = 0;
  double error = 0;
  for (const int time : {0, 1}) {
    for (const int side : {0, 1}) {
      const double weight = (side == 1 ? outer_weight : 1 - outer_weight) / 2;
      value += weight * (time == 1 ? relative : 1) * term[time][side][quantity].value;
      error += weight * term[time][side][quantity].error;
    }
  }
  return {static_cast<double>(value), error};
}

Quantities ModeSum::term(int l) const {
  Quantities result;
  for (int q = 0; q < quantity_count; ++q) {
    const Estimate conservative = part(terms_.at(l), q, 0.5, 1);
    const Estimate dissipative = part(terms_.at(l), q, 0.5, -1);
    if (has(q))
      result[q] = {conservative.value + dissipative.value,
                   std::max(conservative.error, dissipative.error)};
  }
  return result;
}

SelfForce ModeSum::result() const {
  SelfForce result;
  for (const auto& [quantities, outer_weight] :
       {std::pair(&result.inner, 0.0), {&result.outer, 1.0}, {&result.local, 0.5}}) {
    for (int q = 0; q < quantity_count; ++q) {
      if (!has(q)) continue;
      std::array<std::vector<Estimate>, 2> series;
      for (const Term& term : terms_) {
        series[0].push_back(part(term, q, outer_weight, 1));
        series[1].push_back(part(term, q, outer_weight, -1));
      }
      const SeriesSum conservative = fitted_sum(series[0]);
      const SeriesSum dissipative = geometric_sum(series[1]);
      (*quantities)[q] = {conservative.value + dissipative.value,
                          conservative.estimate().error + dissipative.estimate().error};
      result.noise[q] = conservative.noise + dissipative.noise;
    }
  }
  return result;
}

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
