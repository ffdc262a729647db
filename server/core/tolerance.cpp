#include "server/core/tolerance.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "server/core/evolution.hpp"
#include "server/core/observables.hpp"
#include "server/core/signal.hpp"

namespace rwz {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

// Below this a flux has underflowed, and no resolution can give its digits.
constexpr double smallest_flux = 1e-290;

double ratio(double error, double allowed) { return error == 0 ? 0 : error / allowed; }

// The part of the whole tolerance that a weak mode may use. Over all l and m ≥ 0 it sums to ½.
double share(const Mode& mode) {
  const int rank = mode.l - lowest_l(mode.field);
  return 0.5 / ((rank + 1) * (rank + 2) * (mode.l + 1));
}

// Peters and Mathews' quadrupole formulas, and the scalar dipole's. Half of them is below the true
// flux on every bound orbit, once the scalar source's factor 1/uᵗ is taken into account.
Fluxes bound_scale(const Orbit& orbit, Field field) {
  const auto p = static_cast<double>(orbit.p());
  const auto e2 = static_cast<double>(orbit.e() * orbit.e());
  const auto nearest = static_cast<double>(orbit.periastron());
  const double common = 0.5 * std::pow(1 - e2, 1.5);
  const bool gravity = field == Field::gravity;
  const double strength =
      gravity ? common * 6.4 / p
              : common / 3 * std::pow((1 - 2 / nearest) / static_cast<double>(orbit.energy()), 2);
  const double energy =
      strength * (gravity ? 1 + e2 * (73.0 / 24 + e2 * 37 / 96) : 1 + e2 / 2) / std::pow(p, 4);
  const double momentum = strength * (gravity ? 1 + e2 * 7 / 8 : 1) / std::pow(p, 2.5);
  const double absorbed = gravity ? std::pow(p, -4) : 4 * std::pow(p, -3);
  return {{energy}, {energy * absorbed}, {momentum}, {momentum * absorbed}};
}

Fluxes unbound_scale(const Orbit& orbit, Field field) {
  const bool gravity = field == Field::gravity;
  if (orbit.kind() == OrbitKind::plunge) {
    const double energy = gravity ? 0.008 : 0.005;
    return {{energy}, {}, {energy}, {}};
  }
  const auto nearest = static_cast<double>(orbit.periastron());
  const double energy = gravity ? 5 * std::pow(nearest, -3.5) : 0.05 * std::pow(nearest, -3);
  return {{energy}, {}, {energy * nearest}, {}};
}

// The allowed error of every channel, boundary then particle.
std::vector<double> channel_allowance(const ModeOptions& options, const ModeSolution& solution) {
  std::vector<double> allowed(boundary_channels + particle_channels, unlimited);
  if (options.goal == Goal::waveform) {
    const double frequency = typical_frequency(options.orbit);
    const double power = flux_scale(options.orbit, options.mode.field).energy_inf.value *
                         (options.orbit.bound() ? 1 : frequency);
    const double whole =
        options.scope == Scope::total ? std::sqrt(power / flux_coefficient(options.mode)) : 0;
    const std::vector<double> sizes = channel_sizes(solution.boundary);
    for (size_t c = 0; c < boundary_channels; c += 2) {
      const double psi = std::max({sizes[c], whole / frequency, std::sqrt(smallest_flux)});
      allowed[c] = options.tolerance * psi;
      allowed[c + 1] = options.tolerance * std::max(sizes[c + 1], psi * frequency);
    }
  }
  const std::vector<double> sizes = limit_sizes(options.orbit, solution.particle);
  for (size_t c = 0; c < particle_channels; ++c) {
    const size_t derivative = c % side_channels;
    if (options.goal == Goal::waveform && derivative >= 2) continue;
    // A second derivative costs a digit.
    allowed[boundary_channels + c] = options.tolerance * sizes[c] * (derivative == 3 ? 10 : 1);
  }
  return allowed;
}

}  // namespace

Fluxes flux_scale(const Orbit& orbit, Field field) {
  return orbit.bound() ? bound_scale(orbit, field) : unbound_scale(orbit, field);
}

double typical_frequency(const Orbit& orbit) {
  if (orbit.kind() == OrbitKind::plunge) return 0.2;
  const auto r = static_cast<double>(orbit.periastron());
  return static_cast<double>(std::abs(orbit.angular_momentum()) / orbit.energy()) * (1 - 2 / r) /
         (r * r);
}

std::vector<double> channel_sizes(const Signal& signal) {
  std::vector<double> sizes(signal.channels());
  for (size_t i = 0; i < signal.values.size(); ++i) {
    double& size = sizes[i % sizes.size()];
    size = std::max(size, std::abs(signal.values[i]));
  }
  return sizes;
}

std::vector<double> limit_sizes(const Orbit& orbit, const Signal& particle) {
  std::vector<double> sizes = channel_sizes(particle);
  for (size_t c = 0; c < side_channels; ++c)
    sizes[c] = std::max(sizes[c], sizes[side_channels + c]);
  // For m = 0 on a nearly circular orbit, ∂tΨ is a small difference of values of Ψ; and for l = 0,
  // ∂r²Ψ is one of values of ∂rΨ.
  if (orbit.kind() != OrbitKind::circular) {
    sizes[1] = std::max(sizes[1], sizes[0] * typical_frequency(orbit));
    sizes[3] = std::max(sizes[3], sizes[2]);
  }
  std::copy_n(sizes.begin(), side_channels, sizes.begin() + side_channels);
  return sizes;
}

Fluxes flux_allowance(const ModeOptions& options, const Fluxes& fluxes) {
  const bool circular = options.orbit.kind() == OrbitKind::circular;
  const Fluxes whole = flux_scale(options.orbit, options.mode.field);
  Fluxes allowed;
  for (size_t k = 0; k < flux_members.size(); ++k) {
    const auto member = flux_members[k];
    // On a circular orbit the horizon's tiny flux is cheap to hold to a total of its own.
    const auto total = circular ? member : flux_members[k / 2 * 2];
    const double own = std::abs((fluxes.*member).value);
    const double size =
        options.scope == Scope::mode
            ? own
            : std::max(own / 2, share(options.mode) * (whole.*total).value) / (circular ? 1 : 2);
    (allowed.*member).error = std::max(options.tolerance * size, smallest_flux);
  }
  return allowed;
}

double excess_error(const ModeOptions& options, const ModeSolution& solution) {
  double excess = 0;
  const auto judge = [&](double error, double allowed) {
    excess = std::max(excess, ratio(error, allowed));
  };
  if (options.goal == Goal::fluxes) {
    const Fluxes allowed = flux_allowance(options, solution.fluxes);
    for (const auto member : flux_members)
      judge((solution.fluxes.*member).error, (allowed.*member).error);
  } else if (options.goal == Goal::snapshot) {
    double size = 0;
    for (const SlicePoint& point : solution.slice) size = std::max(size, std::abs(point.psi.value));
    for (const SlicePoint& point : solution.slice) judge(point.psi.error, options.tolerance * size);
  } else if (options.goal == Goal::spectrum) {
    double size = options.scope == Scope::mode
                      ? smallest_flux
                      : share(options.mode) *
                            flux_scale(options.orbit, options.mode.field).energy_inf.value /
                            typical_frequency(options.orbit);
    for (const Estimate& density : solution.spectrum) size = std::max(size, density.value);
    for (const Estimate& density : solution.spectrum)
      judge(density.error, options.tolerance * size);
  } else {
    const std::vector<double> allowed = channel_allowance(options, solution);
    for (size_t c = 0; c < boundary_channels; ++c) judge(solution.boundary.errors[c], allowed[c]);
    for (size_t c = 0; c < particle_channels; ++c) {
      judge(solution.particle.errors[c], allowed[boundary_channels + c]);
    }
  }
  return excess;
}

ReadingJudge::ReadingJudge(const ModeOptions& options, const ModeSolution& steady) {
  if (!wants_particle(options.goal)) return;
  allowed_ = channel_allowance(options, steady);
  // A static mode has no ∂tΨ to measure the junk's against.
  for (const size_t c : {boundary_channels + 1, boundary_channels + side_channels + 1}) {
    allowed_[c] = std::max(allowed_[c], allowed_[c - 1] * typical_frequency(options.orbit));
  }
}

double ReadingJudge::excess(Reading reading) const {
  const auto values = members(reading);
  double excess = 0;
  for (size_t c = 0; c < values.size(); ++c) {
    const auto radial =
        c < boundary_channels ? 0 : std::max(static_cast<int>(c % side_channels) - 1, 0);
    excess =
        std::max(excess, ratio(values[c]->error * std::pow(reading.r - 2, radial), allowed_[c]));
  }
  return excess;
}

}  // namespace rwz
