// The parts of an error estimate that the regimes and the criteria share.
#pragma once

#include <vector>

#include "server/core/accuracy/regime.hpp"

namespace rwz {

ErrorFloor error_floor(const ModeOptions& options, const Trial& trial, double digits);

/// Sets the error to the distance from `other`, plus the error that `other` already has.
template <class Number>
void set_distance(const Number& other, Number& number) {
  number.error = std::abs(number.value - other.value) + other.error;
}

/// Regime::wave_noise() for a moving particle. Ψ has the iteration's residual and this part of its
/// own size, and ∂tΨ has that times `frequency`.
std::vector<double> moving_wave_noise(const Trial& trial, double part, double frequency);

/// Adds the `error`s of `noise`, and what a relative error of the waves makes of the fluxes.
void add_flux_noise(const Fluxes& noise, double relative, Fluxes& fluxes);

/// Widens an error by up to `margin`, as far as its allowance has room to spare.
void widen(double& error, double margin, double allowed);

/// A moving particle's weakest fluxes converge erratically, so their estimates are the least sure.
/// This widens them where the tolerance has room, and makes a bound of one that may be all noise.
void add_safety_margin(const ModeOptions& options, Fluxes& fluxes);

/// Turns a number that is smaller than its error into zero with a bound.
void hide_noise(Estimate& estimate);

/// Throws NumericalFailure if any number is not finite.
void require_finite(const Orbit& orbit, const ModeSolution& solution);

/// The relative error that an inspiral's spline leaves, which no resolution removes.
double ripple_error(const Orbit& orbit);

}  // namespace rwz
