// An inspiral and plunge as an effective-one-body code makes them: Hamilton's equations in t, with
// the quadrupole formula's torque. It shares nothing with rwz's own inspirals. The torque comes on
// smoothly after the start, so that the past is a geodesic and rwz need not guess it.
#pragma once

#include <array>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <cmath>
#include <vector>

namespace audit {

class Merger {
 public:
  /// From a circle of this radius, until it is frozen at the horizon. It passes r = 3 near t = 0.
  Merger(double radius, double mass_ratio) : mass_ratio_(mass_ratio) {
    const long double r = radius;
    states_.push_back({r, 0, 0, r / std::sqrt(r - 3), 0});
    while (states_.back()[0] > 3) states_.push_back(moved(states_.back(), step));
    start_ = -std::round(static_cast<double>(states_.size()) * step);
    for (int k = 0; k * step < 100; ++k) states_.push_back(moved(states_.back(), step));
  }

  [[nodiscard]] double start() const { return start_; }

  /// r and φ.
  [[nodiscard]] std::array<long double, 2> at(double t) const {
    const auto k = static_cast<size_t>((t - start_) / step);
    const State state = moved(states_.at(k), t - (start_ + step * static_cast<double>(k)));
    return {state[0], state[1]};
  }

 private:
  using State = std::array<long double, 5>;  // r, φ, the momenta of r* and φ, and the age
  static constexpr double step = 1.0 / 128;

  [[nodiscard]] State rates(const State& state) const {
    const auto [r, phi, radial, angular, age] = state;
    const long double f = 1 - 2 / r;
    const long double barrier = angular * angular / (r * r);
    const long double energy = std::sqrt(radial * radial + f * (1 + barrier));
    const long double omega = f * angular / (r * r * energy);
    return {f * radial / energy, omega, -f / energy * ((1 + barrier) / r - f * barrier) / r,
            -3.2L * std::erfc(9 - age / 20) * mass_ratio_ * std::pow(r, 4) * std::pow(omega, 5), 1};
  }

  [[nodiscard]] State moved(State state, long double time) const {
    boost::numeric::odeint::runge_kutta4<State, long double>().do_step(
        [this](const State& now, State& rate, long double /*t*/) { rate = rates(now); }, state,
        0.0L, time);
    return state;
  }

  long double mass_ratio_;
  double start_ = 0;
  std::vector<State> states_;
};

}  // namespace audit
