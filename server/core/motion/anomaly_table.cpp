#include "server/core/motion/anomaly_table.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "server/core/motion/worldline.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

using Expansion = AnomalyTable::Expansion;
constexpr int terms = AnomalyTable::terms;

// T_n at the Chebyshev-Gauss points; row 1 is the points themselves.
const std::array<Expansion, terms>& cosines() {
  static const auto table = [] {
    std::array<Expansion, terms> rows{};
    for (int n = 0; n < terms; ++n) {
      for (int j = 0; j < terms; ++j) {
        const int turn = n * (2 * j + 1) % (4 * terms);
        rows[n][j] = std::cos(std::numbers::pi_v<long double> * turn / (2 * terms));
      }
    }
    return rows;
  }();
  return table;
}

// The coefficients of c₀/2 + Σ cₙTₙ through samples at those points.
Expansion fit(const Expansion& samples) {
  Expansion result{};
  for (int n = 0; n < terms; ++n) {
    Extended sum = 0;
    for (int j = 0; j < terms; ++j) sum += cosines()[n][j] * samples[j];
    result[n] = 2 * sum / terms;
  }
  return result;
}

// Clenshaw's recurrence.
Extended evaluate(const Expansion& expansion, Extended z) {
  Extended upper = 0;
  Extended lower = expansion.back();
  for (int n = terms - 2; n > 0; --n)
    upper = std::exchange(lower, 2 * z * lower - upper + expansion[n]);
  return z * lower - upper + expansion[0] / 2;
}

// Two expansions at once, as each alone would wait for its own additions.
template <class Real>
std::array<Real, 2> evaluate_both(const std::array<Real, terms>& first,
                                  const std::array<Real, terms>& second, Real z) {
  std::array<Real, 2> upper{};
  std::array<Real, 2> lower{};
  for (int n = terms - 1; n > 0; --n) {
    upper = std::exchange(
        lower, {first[n] - upper[0] + 2 * z * lower[0], second[n] - upper[1] + 2 * z * lower[1]});
  }
  return {first[0] / 2 - upper[0] + z * lower[0], second[0] / 2 - upper[1] + z * lower[1]};
}

// The higher terms are so small that their copies in double precision serve.
Extended evaluate_mixed(const Expansion& expansion, const std::array<double, terms>& rough,
                        Extended z) {
  constexpr int precise_terms = 9;
  std::array<double, 2> high{};
  const auto twice = static_cast<double>(2 * z);
  for (int n = terms - 1; n >= precise_terms; --n)
    high = {rough[n] - high[1] + twice * high[0], high[0]};
  Extended lower = high[0];
  Extended upper = high[1];
  for (int n = precise_terms - 1; n > 0; --n)
    upper = std::exchange(lower, expansion[n] - upper + 2 * z * lower);
  return expansion[0] / 2 - upper + z * lower;
}

// The antiderivative that has `value` at z = `end`.
Expansion integrate(const Expansion& rate, Extended end, Extended value) {
  Expansion result{};
  for (int n = 1; n < terms; ++n) {
    result[n] = (rate[n - 1] - (n + 1 < terms ? rate[n + 1] : 0)) / (2 * n);
  }
  result[0] = 2 * (value - evaluate(result, end));
  return result;
}

bool resolved(const Expansion& expansion) {
  return abs(expansion[terms - 1]) + abs(expansion[terms - 2]) <=
         Extended(2e-17L) * abs(expansion[0]);
}

}  // namespace

AnomalyTable::AnomalyTable(Motion motion, Extended energy, Extended angular_momentum,
                           Extended first, Extended last)
    : motion_(std::move(motion)), energy_(energy), angular_momentum_(angular_momentum) {
  // Working outward from the origin keeps the digits where they matter.
  for (const Extended end : {first, last}) {
    OrbitPoint reached{.tau = height(motion_(0).sigma), .sigma = 0, .radial_velocity = 0, .phi = 0};
    const int pieces = static_cast<int>(std::ceil(static_cast<double>(abs(end))));
    for (int k = 0; k < pieces; ++k) extend(end * k / pieces, end * (k + 1) / pieces, reached);
    if (end < 0) std::reverse(panels_.begin(), panels_.end());
  }
  front_ = point(panels_.front(), -1);
  back_ = point(panels_.back(), 1);
}

void AnomalyTable::extend(Extended from, Extended to, OrbitPoint& reached) {
  const Extended middle = (from + to) / 2;
  const Extended half = abs(to - from) / 2;
  Expansion tau_slope{};
  Expansion phi_slope{};
  for (int j = 0; j < terms; ++j) {
    const RadialState state = motion_(middle + half * cosines()[1][j]);
    const Extended proper = state.proper_rate * half;
    tau_slope[j] = proper * tau_rate(energy_, angular_momentum_, state.sigma, state.velocity);
    phi_slope[j] = proper * angular_momentum_ * state.sigma * state.sigma / 4;
  }
  tau_slope = fit(tau_slope);
  phi_slope = fit(phi_slope);
  // The width stops the halving where round-off in the rates, not resolution, is the limit.
  if (!(resolved(tau_slope) && resolved(phi_slope)) && half > 1e-4L) {
    extend(from, middle, reached);
    extend(middle, to, reached);
    return;
  }
  const Extended start = to > from ? -1 : 1;
  Panel panel{.from = std::min(from, to),
              .to = std::max(from, to),
              .tau_from = 0,
              .tau = integrate(tau_slope, start, reached.tau),
              .phi = integrate(phi_slope, start, reached.phi)};
  std::copy(panel.tau.begin(), panel.tau.end(), panel.rough_tau.begin());
  std::copy(panel.phi.begin(), panel.phi.end(), panel.rough_phi.begin());
  std::copy(tau_slope.begin(), tau_slope.end(), panel.rough_slope.begin());
  panel.tau_from = evaluate(panel.tau, -1);
  reached = point(panel, -start);
  panels_.push_back(panel);
}

OrbitPoint AnomalyTable::point(const Panel& panel, Extended z) const {
  return point(panel, z, evaluate(panel.tau, z));
}

OrbitPoint AnomalyTable::point(const Panel& panel, Extended z, Extended tau) const {
  const RadialState state = motion_((panel.from * (1 - z) + panel.to * (1 + z)) / 2);
  return {tau, state.sigma, state.velocity, evaluate_mixed(panel.phi, panel.rough_phi, z)};
}

OrbitPoint AnomalyTable::at_anomaly(Extended x) const {
  const Panel& panel = *std::prev(std::partition_point(
      panels_.begin() + 1, panels_.end(), [x](const Panel& next) { return next.from <= x; }));
  const Extended z = (2 * x - panel.from - panel.to) / (panel.to - panel.from);
  return point(panel, std::clamp(z, Extended(-1), Extended(1)));
}

OrbitPoint AnomalyTable::at_tau(Extended tau) const {
  const Panel& panel =
      *std::prev(std::partition_point(panels_.begin() + 1, panels_.end(),
                                      [tau](const Panel& next) { return next.tau_from <= tau; }));
  // Newton's method squares the error, so only its last step needs the wide type.
  const auto target = static_cast<double>(tau);
  const auto start = static_cast<double>(panel.tau_from);
  double rough = std::clamp((target - start) / (panel.rough_tau[0] / 2 - start) - 1, -1.0, 1.0);
  double slope = 0;
  for (int iteration = 0; iteration < 40; ++iteration) {
    const auto values = evaluate_both(panel.rough_tau, panel.rough_slope, rough);
    slope = values[1];
    const double next = std::clamp(rough - (values[0] - target) / slope, -1.0, 1.0);
    if (abs(next - std::exchange(rough, next)) < 1e-7) break;
  }
  const Extended z = rough - (evaluate_mixed(panel.tau, panel.rough_tau, rough) - tau) / slope;
  return point(panel, std::clamp(z, Extended(-1), Extended(1)), tau);
}

}  // namespace rwz
