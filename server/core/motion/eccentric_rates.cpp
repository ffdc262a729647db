#include "server/core/motion/eccentric_rates.hpp"

#include <algorithm>
#include <cmath>

#include "server/core/math/chebyshev.hpp"
#include "server/core/motion/circular_flux.hpp"
#include "server/core/motion/geodesic.hpp"

namespace rwz {
namespace {

// A tile spans a factor of nine in Δ, and one in ln(e/(1−e)). One edge is at e = 0.45.
constexpr double tile_ratio = 9;
constexpr double logit_origin = -0.2;
// Below this e, ė would be lost in the difference of the fluxes. The rates are taken to be linear
// in e² there.
constexpr double least_tiled_e = 0.0021;

// Tuned numbers; docs/architecture.md says how to measure one again. Measure them with
// audit_inspirals.

// Each term is at least this much smaller than the one before: in Δ, and in e.
constexpr std::array tile_decay{4.0, 8.0};
constexpr double tile_spread_of_errors = 1.5;

std::array<size_t, 2> tile_points(int digits) {
  return {static_cast<size_t>(std::max((3 * digits + 2) / 2, 4)),
          static_cast<size_t>(std::max(digits + 1 + digits / 9, 3))};
}

std::array<double, 2> place_of(double p, double e) {
  return {std::log((p - 6 - 2 * e) / least_inspiral_offset) / std::log(tile_ratio),
          std::log(e / (1 - e)) - logit_origin};
}

// P. C. Peters' rates, with the poles that they have at the separatrix.
std::array<double, 2> leading_drift(double p, double e) {
  const double offset = p - 6 - 2 * e;
  const double common = -std::pow(1 - e * e, 1.5) / (offset * (offset + 4 * e) * p * p);
  return {64.0 / 5 * common * (p - 6) * (1 + e * e * 7 / 8),
          304.0 / 15 * common * (1 + e * e * 121 / 304)};
}

// ṗ and ė/e for a unit of Ė, and for one of L̇.
std::array<std::array<double, 2>, 2> drift_matrix(double p, double e) {
  const double barrier = p - 3 - e * e;
  const double common = 2 * std::sqrt(barrier) / ((p - 6 - 2 * e) * (p - 6 + 2 * e));
  const double by_energy = common * p * std::sqrt(p * ((p - 2) * (p - 2) - 4 * e * e));
  const double by_momentum = -common * (p - 4) * (p - 4);
  const double carried = (1 - 2 * barrier / p) / (2 * e * e);
  return {
      {{by_energy, by_momentum},
       {carried * by_energy, carried * by_momentum - barrier * std::sqrt(barrier) / (p * e * e)}}};
}

// One of the two rates, over its leading behaviour.
Estimate scaled_drift(const Orbit& orbit, const Fluxes& fluxes, size_t which) {
  const auto p = static_cast<double>(orbit.p());
  const auto e = static_cast<double>(orbit.e());
  const auto [by_energy, by_momentum] = drift_matrix(p, e).at(which);
  const double leading = leading_drift(p, e).at(which);
  return {(by_energy * (fluxes.energy_inf.value + fluxes.energy_hor.value) +
           by_momentum * (fluxes.momentum_inf.value + fluxes.momentum_hor.value)) /
              leading,
          (std::abs(by_energy) * (fluxes.energy_inf.error + fluxes.energy_hor.error) +
           std::abs(by_momentum) * (fluxes.momentum_inf.error + fluxes.momentum_hor.error)) /
              std::abs(leading)};
}

double tile_remainder(const std::vector<std::vector<double>>& terms) {
  std::vector<double> by_offset(terms.front().size());
  std::vector<double> by_e(terms.size());
  for (size_t j = 0; j < by_e.size(); ++j) {
    for (size_t i = 0; i < by_offset.size(); ++i) {
      by_offset[i] += std::abs(terms[j][i]);
      by_e[j] += std::abs(terms[j][i]);
    }
  }
  return chebyshev_remainder(by_offset, tile_decay[0]) + chebyshev_remainder(by_e, tile_decay[1]);
}

}  // namespace

EccentricRates::EccentricRates(double tolerance, const FluxSource& fluxes)
    : digits_(flux_digits(tolerance)), fluxes_(fluxes) {}

void EccentricRates::load(double p, double e) {
  const auto [across, up] = place_of(p, std::max(e, least_tiled_e));
  const Place corner{std::max(std::floor(across), 0.0), std::floor(up)};
  if (!tiles_.contains(corner)) load_tile(corner);
}

void EccentricRates::load_tile(const Place& corner) {
  const ChebyshevPoints across(tile_points(digits_)[0]);
  const ChebyshevPoints up(tile_points(digits_)[1]);
  std::vector<Orbit> orbits;
  for (size_t j = 0; j < up.size(); ++j) {
    const double e = node_number(1 / (1 + exp(-(corner[1] + (up[j] + 1) / 2 + logit_origin))));
    for (size_t i = 0; i < across.size(); ++i) {
      const long double offset =
          least_inspiral_offset * std::pow(tile_ratio, corner[0] + (across[i] + 1) / 2);
      const double p = node_number(6 + 2 * e + offset);
      orbits.emplace_back(eccentric_geodesic(p, e, 1));
      known_.emplace(p, e);
    }
  }
  // The smaller e and Δ are, the more of the fluxes cancels in the rates.
  const int more = corner[1] >= -1 ? 1 : corner[1] >= -3 ? 2 : 3;
  const double tolerance =
      (corner[0] == 0 && more == 1 ? 0.3 : 1) * std::pow(10.0, -digits_ - more);
  const std::vector<Fluxes> found = fluxes_(orbits, node_number(std::max(tolerance, 1e-12)));
  Tile tile;
  for (size_t which = 0; which < tile.size(); ++which) {
    double worst = 0;
    std::vector<std::vector<double>> rows;
    for (size_t first = 0; first < orbits.size(); first += across.size()) {
      rows.push_back(across.series<double>([&](size_t i) {
        const Estimate rate = scaled_drift(orbits[first + i], found.at(first + i), which);
        worst = std::max(worst, rate.error / (which == 0 ? std::abs(rate.value) : 1));
        return rate.value;
      }));
    }
    Surface& surface = tile.at(which);
    surface.terms = rows;
    for (size_t i = 0; i < across.size(); ++i) {
      const std::vector<double> column = up.series<double>([&](size_t j) { return rows[j][i]; });
      for (size_t j = 0; j < up.size(); ++j) surface.terms[j][i] = column[j];
    }
    surface.error = tile_remainder(surface.terms) +
                    tile_spread_of_errors * worst * (which == 0 ? surface.terms[0][0] : 1);
  }
  tiles_.emplace(corner, std::move(tile));
}

Drift EccentricRates::interpolate(double p, double e) const {
  const Place place = place_of(p, e);
  const auto& [corner, tile] = *std::ranges::min_element(tiles_, {}, [&](const auto& entry) {
    return std::max(std::abs(place[0] - entry.first[0] - 0.5),
                    std::abs(place[1] - entry.first[1] - 0.5));
  });
  const std::array<double, 2> leading = leading_drift(p, e);
  std::array<Estimate, 2> rates;
  for (size_t which = 0; which < rates.size(); ++which) {
    std::vector<double> column;
    for (const std::vector<double>& row : tile.at(which).terms)
      column.push_back(chebyshev_sum(row, 2 * (place[0] - corner[0]) - 1));
    rates.at(which) = {leading.at(which) * chebyshev_sum(column, 2 * (place[1] - corner[1]) - 1),
                       std::abs(leading.at(which)) * tile.at(which).error};
  }
  return {rates[0], rates[1]};
}

Drift EccentricRates::at(double p, double e) const {
  if (e >= least_tiled_e) return interpolate(p, e);
  const Drift near = interpolate(p, least_tiled_e);
  const Drift far = interpolate(p, 2 * least_tiled_e);
  const double beyond = (1 - std::pow(e / least_tiled_e, 2)) / 3;
  // What is left out is of the order of the square of what is put in.
  const auto extrapolate = [&](const Estimate& own, const Estimate& other) {
    const double change = own.value - other.value;
    return Estimate{
        own.value + beyond * change,
        (1 + 2 * beyond) * own.error + 6 * beyond * change * change / std::abs(own.value)};
  };
  return {extrapolate(near.p, far.p), extrapolate(near.e, far.e)};
}

// The circular flux is the post-Newtonian series, with its sixth term set by the flux at r = 6. The
// eccentric rates are the circular ones in Peters' proportions.
Fluxes rough_fluxes(const Orbit& orbit) {
  const auto p = static_cast<double>(orbit.p());
  const auto e = static_cast<double>(orbit.e());
  const double v = 1 / std::sqrt(p);
  const double correction =
      1 + v * v * (-3.711 + v * (12.566 + v * (-4.928 + v * (103 * v - 38.29))));
  const double circular = 6.4 * correction * std::pow(v, 10);
  if (e == 0) return {{circular}, {}, {circular / (v * v * v)}, {}};
  const std::array<double, 2> leading = leading_drift(p, e);
  const double strength = correction * std::pow(1 - 3 / p, 1.5) * (1 + 8 * e * e / p);
  const double p_rate = strength * leading[0] * (1 - e * e / (p - 6));
  const double e_rate = strength * leading[1] * (p - 6 - 2 * e - 0.16 * e - 0.1) / p;
  const auto [of_p, of_e] = drift_matrix(p, e);
  const double determinant = of_p[0] * of_e[1] - of_p[1] * of_e[0];
  return {{(of_e[1] * p_rate - of_p[1] * e_rate) / determinant},
          {},
          {(of_p[0] * e_rate - of_e[0] * p_rate) / determinant},
          {}};
}

}  // namespace rwz
