// What one (l, m) adds to each quantity of a mode sum, and what regularises the sum over m.
#pragma once

#include <array>
#include <vector>

#include "rwz/self_force.hpp"
#include "server/core/math/extended.hpp"
#include "server/core/math/series_tail.hpp"

namespace rwz {

/// The real part alone, without the factor two for −m.
struct ForceMode {
  std::array<Extended, quantity_count> values{};
  std::array<double, quantity_count> errors{};

  void add(Quantity quantity, std::complex<Extended> factor, const Measured& term) {
    values.at(quantity) += (factor * std::complex<Extended>(term.value)).real();
    errors.at(quantity) += static_cast<double>(sqrt(std::norm(factor))) * term.error;
  }
};
using ForceSides = std::array<ForceMode, 2>;  ///< inner, then outer

/// An l tends to ±A(l + ½) + B + Σ D_n/Π_{k=1..n} ((2l+1)² − 4k²), with + for the outer side.
struct Regularisation {
  long double a = 0, b = 0;
  std::vector<KnownFactor> higher = {};  ///< the D_n, as far as they are known
};
using Regularisations = std::array<Regularisation, quantity_count>;

ForceSides scalar_force_mode(const Orbit& orbit, const Mode& mode, const ModeSolution& solution,
                             const OrbitPoint& point);
Regularisations scalar_regularisation(const Orbit& orbit, const OrbitPoint& point);

/// Averaged over a bound orbit. For l < 2 the solution is not used.
ForceSides gravity_force_mode(const Orbit& orbit, const Mode& mode, const ModeSolution& solution);
Regularisations gravity_regularisation(const Orbit& orbit);

}  // namespace rwz
