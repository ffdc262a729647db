// What a person is told of an inspiral as a whole, and of a mode's peak.
#pragma once

#include <string>
#include <vector>

#include "rwz/v1/results.pb.h"

namespace rwz::client {

/// Its length, its end and the errors of both, as lines without their ends.
std::vector<std::string> inspiral_lines(const v1::Inspiral& inspiral,
                                        const v1::InspiralSummary& summary);

/// Requires that the mode has a peak.
std::string peak_line(const v1::WaveformMode& mode);

}  // namespace rwz::client
