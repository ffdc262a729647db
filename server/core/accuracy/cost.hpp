// What a request will ask of the machine, known before any work starts.
#pragma once

#include "rwz/options.hpp"

namespace rwz {

/// The digits between the two resolutions that are compared, and those that each precision can
/// confirm.
inline constexpr double trial_gap = 2;
inline constexpr double standard_ceiling = 12.5;
inline constexpr double extended_ceiling = 17.5;
/// A refinement that lowers the error by less than this has stalled.
inline constexpr double least_gain = 3;
inline constexpr int most_refinements = 5;

/// Whether the mode is identically zero, by the orbit's symmetry.
bool silent(const ModeOptions& options);

/// The CPU time of one evolution: at an automatic resolution, or at the one that a scheme asks for.
double automatic_trial_seconds(const ModeOptions& options, double digits, bool extended);
double requested_trial_seconds(const ModeOptions& options);

/// The digits for the settings that a scheme leaves open.
double requested_digits(const ModeOptions& options);

/// The automatic, steady run that measures the error of one that is not.
ModeOptions reference_options(const ModeOptions& options);

/// Whether an automatic run at these digits stays within the limits on memory and time.
bool affordable(const ModeOptions& options, double digits, bool extended);

/// Throws InvalidInput if the run would pass the limits on steps or memory.
void require_affordable(const ModeOptions& options);

}  // namespace rwz
