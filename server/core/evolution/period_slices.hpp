// Where an eccentric orbit's steps fall. The shortest step follows the particle through periastron;
// farther out it doubles, and the signals are interpolated back to even samples.
#pragma once

#include <vector>

#include "rwz/options.hpp"
#include "server/core/grid/resolution.hpp"

namespace rwz {

/// The slices of one period, counted in shortest steps, from 0 to the end of the period.
using Slices = std::vector<int>;

/// A steady orbit's period is one step.
Slices even_slices(const Orbit& orbit, const Resolution& resolution);

/// From apastron to apastron, for the periodic state.
Slices graded_slices(const ModeOptions& options, const Resolution& resolution);

/// From periodic samples on all but the last of `slices` to one for each shortest step.
void sample_evenly(const Slices& slices, Signal& signal);

}  // namespace rwz
