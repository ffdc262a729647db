// The two goals whose results are signals: the limits at the particle, and the waveform.
#pragma once

#include <vector>

#include "server/core/accuracy/criterion.hpp"

namespace rwz {

/// For the channels of the boundary's signal, and then those of the particle's.
inline Excess::Place place_of_channel(size_t channel) {
  return channel < 2 ? Excess::infinity : channel < 4 ? Excess::horizon : Excess::elsewhere;
}

/// The allowed error of every channel of a solution, boundary then particle. It is infinite for
/// those that the goal does not ask for.
std::vector<double> channel_allowance(const ModeOptions& options, const ModeSolution& solution);

/// The error of one of those channels, and the excess of them all.
inline double channel_error(const ModeSolution& solution, size_t channel) {
  const std::vector<double>& boundary = solution.boundary.errors;
  return channel < boundary.size() ? boundary[channel]
                                   : solution.particle.errors[channel - boundary.size()];
}
Excess signal_excess(const ModeSolution& solution, const std::vector<double>& allowed);

}  // namespace rwz
