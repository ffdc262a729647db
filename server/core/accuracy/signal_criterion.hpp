// The two goals whose results are signals: the limits at the particle, and the waveform.
#pragma once

#include <vector>

#include "server/core/accuracy/criterion.hpp"

namespace rwz {

/// The allowed error of every channel of a solution, boundary then particle. It is infinite for
/// those that the goal does not ask for.
std::vector<double> channel_allowance(const ModeOptions& options, const ModeSolution& solution);

}  // namespace rwz
