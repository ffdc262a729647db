// What a request will ask of the machine, known before any work starts.
#pragma once

#include "rwz/solve.hpp"

namespace rwz {

/// Whether the solver is free to choose everything, and so to refine until the tolerance is met.
inline bool is_automatic(const ModeOptions& options) {
  return !options.scheme.any() && options.initial_data == InitialData::steady;
}

/// The digits of the first resolution tried. For fluxes it is a rough look, which shows how much of
/// the orbit's flux the mode carries.
double first_digits(const ModeOptions& options);

/// The digits for the settings that a scheme leaves open.
double requested_digits(const ModeOptions& options);

/// The automatic, steady run that measures the error of one that is not.
ModeOptions reference_options(const ModeOptions& options);

/// Whether an automatic run at these digits stays within the limits on memory and time.
bool affordable(const ModeOptions& options, double digits, bool extended);

/// Throws InvalidInput if the run would pass the limits on steps or memory.
void require_affordable(const ModeOptions& options);

}  // namespace rwz
