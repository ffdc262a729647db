#include "server/core/accuracy/tolerance.hpp"

#include <algorithm>
#include <cmath>

#include "server/core/accuracy/regime.hpp"

namespace rwz {
namespace {

// This part of the leading-order flux is below the true one on every bound orbit. It protects the
// sum of the allowances, and the test TheFluxScaleIsBelowTheTrueFlux measures it.
constexpr double leading_order_margin = 0.5;

// About this many of the lowest l have equal shares. Half of each is spread evenly over m, and half
// goes to the highest m, which cost most, falling by this ratio. Measure the time of the
// benchmarks.
constexpr double evenness = 4;
constexpr double favour_ratio = 0.67;

}  // namespace

double tolerance_share(const Mode& mode) {
  const double rank = mode.l - lowest_l(mode.field) + evenness;
  const double of_l = evenness / (rank * (rank + 1));
  const double favoured = (1 - favour_ratio) * std::pow(favour_ratio, mode.l - mode.m);
  return 0.5 * of_l * (1.0 / (mode.l + 1) + favoured) / 2;
}

Fluxes flux_allowance(const ModeOptions& options, const Fluxes& fluxes) {
  const bool own_total = regime_of(options.orbit).own_horizon_total();
  const int boundaries_in_total = own_total ? 1 : 2;
  const Fluxes whole = regime_of(options.orbit).total_scale(options);
  Fluxes allowed;
  for (size_t k = 0; k < flux_members.size(); ++k) {
    const auto member = flux_members[k];
    const auto total = own_total ? member : flux_members[k / 2 * 2];
    const double own = std::abs((fluxes.*member).value);
    // Half of the tolerance goes by the modes' own sizes, and half by their shares.
    const double size =
        options.scope == Scope::mode
            ? own
            : std::max(own / 2, tolerance_share(options.mode) * (whole.*total).value) /
                  boundaries_in_total;
    (allowed.*member).error = std::max(options.tolerance * size, smallest_flux);
  }
  return allowed;
}

// The quadrupole formulas of P. C. Peters, Phys. Rev. 136 (1964) B1224, and the scalar dipole's
// with its source's factor 1/uᵗ.
Fluxes mean_flux_scale(const Orbit& orbit, Field field) {
  const auto p = static_cast<double>(orbit.p());
  const auto e2 = static_cast<double>(orbit.e() * orbit.e());
  const auto nearest = static_cast<double>(orbit.periastron());
  const double common = leading_order_margin * std::pow(1 - e2, 1.5);
  const bool gravity = field == Field::gravity;
  const double strength =
      gravity ? common * (32.0 / 5) / p
              : common / 3 * std::pow((1 - 2 / nearest) / static_cast<double>(orbit.energy()), 2);
  const double energy =
      strength * (gravity ? 1 + e2 * (73.0 / 24 + e2 * 37 / 96) : 1 + e2 / 2) / std::pow(p, 4);
  const double momentum = strength * (gravity ? 1 + e2 * 7 / 8 : 1) / std::pow(p, 2.5);
  const double absorbed = gravity ? std::pow(p, -4) : 4 * std::pow(p, -3);
  return {{energy}, {energy * absorbed}, {momentum}, {momentum * absorbed}};
}

Fluxes flux_scale(const Orbit& orbit, Field field) {
  return regime_of(orbit).flux_scale(orbit, field);
}

}  // namespace rwz
