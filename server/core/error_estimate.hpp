// Errors from a comparison of two resolutions.
#pragma once

#include "server/core/evolution.hpp"

namespace rwz {

/// Gives each number of `trial` its distance from `other`, plus the errors that `other` already
/// has.
void add_distance(const ModeOptions& options, const Trial& other, Trial& trial);

/// Adds what a distance can miss, because two errors may happen to agree: the accuracy that the
/// trial was designed for, its round-off, and what its iteration left undone.
void add_error_floor(const ModeOptions& options, double digits, Trial& trial);

/// A moving particle's weakest fluxes converge erratically, so their estimates are the least sure.
/// This widens each up to a hundredfold, within a tenth of what the tolerance allows it.
void add_safety_margin(const ModeOptions& options, ModeSolution& solution);

/// Turns each flux that is smaller than its error into zero with a bound.
void hide_noise(ModeSolution& solution);

/// Throws NumericalFailure if any number is not finite.
void require_finite(const ModeSolution& solution);

}  // namespace rwz
