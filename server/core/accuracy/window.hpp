// The stretch of time through which a windowed orbit is followed.
#pragma once

#include "rwz/options.hpp"

namespace rwz {

/// In retarded time.
inline Interval window_of(const ModeOptions& options) {
  return options.window.value_or(options.orbit.course().usual);
}

/// The slices τ whose field the goal needs.
Interval slices_needed(const ModeOptions& options);

/// The same options, with the course of an inspiral narrowed to the slices that they need.
ModeOptions narrowed(ModeOptions options);

/// Throws InvalidInput for more of an inspiral than one evolution can hold in memory.
void require_one_segment(const ModeOptions& options);

/// Throws InvalidInput for a window that the orbit does not have, or does not reach.
void validate_window(const ModeOptions& options);

}  // namespace rwz
