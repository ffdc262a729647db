// What a request will ask of the machine, known before any work starts.
#pragma once

#include "rwz/options.hpp"

namespace rwz {

/// The digits for the settings that a scheme leaves open.
double requested_digits(const ModeOptions& options);

/// The automatic, steady run that measures the error of one that is not.
ModeOptions reference_options(const ModeOptions& options);

/// Whether an automatic run at these digits stays within the limits on memory and time.
bool affordable(const ModeOptions& options, double digits, bool extended);

/// Throws InvalidInput if the run would pass the limits on steps or memory.
void require_affordable(const ModeOptions& options);

}  // namespace rwz
