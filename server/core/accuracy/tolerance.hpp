// What a tolerance allows the fluxes of one mode. It depends on that mode and the orbit alone, so
// that overlapping requests share their results.
#pragma once

#include "rwz/options.hpp"

namespace rwz {

/// Below this a flux has underflowed, and no resolution can give its digits.
inline constexpr double smallest_flux = 1e-290;

/// The part of the whole tolerance that a weak mode may use. Over all l and m ≥ 0 it sums to under
/// ½.
double tolerance_share(const Mode& mode);

/// The allowed error of each flux, as its `error`. Over all modes these add up to no more than the
/// tolerance times the orbit's whole flux.
Fluxes flux_allowance(const ModeOptions& options, const Fluxes& fluxes);

/// flux_scale() for the mean fluxes of an orbit that repeats.
Fluxes mean_flux_scale(const Orbit& orbit, Field field);

}  // namespace rwz
