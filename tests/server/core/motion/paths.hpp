// Accelerated worldlines in closed form, and their tables.
#pragma once

#include <cmath>
#include <functional>
#include <utility>

#include "rwz/orbit.hpp"

namespace rwz::testing {

/// The rates are in Schwarzschild t.
struct Place {
  double r, phi, r_dot, phi_dot;

  [[nodiscard]] double u_t() const {
    const double f = 1 - 2 / r;
    return 1 / std::sqrt(f - r_dot * r_dot / f - r * r * phi_dot * phi_dot);
  }
};

using Path = std::function<Place(double t)>;

/// Round r = 10 at the mean angular velocity `omega`, under a force as strong as gravity.
inline Path shaken_circle(double omega) {
  return [=](double t) {
    return Place{10 + std::sin(0.1 * t + 1), omega * t + 0.1 * std::sin(0.07 * t),
                 0.1 * std::cos(0.1 * t + 1), omega + 0.007 * std::cos(0.07 * t)};
  };
}

/// With all digits, at steps of 0.5.
inline Orbit tabulated(const Path& path, double from, double to) {
  Trajectory table;
  for (int k = 0; from + 0.5 * k <= to; ++k) {
    const Place place = path(table.t.emplace_back(from + 0.5 * k));
    table.r.push_back(place.r);
    table.phi.push_back(place.phi);
  }
  return Orbit::from_trajectory(std::move(table));
}

}  // namespace rwz::testing
