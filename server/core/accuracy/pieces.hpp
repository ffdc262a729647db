// The signals of a windowed orbit, solved and judged one piece after another.
//
// Two resolutions, and a table's rival, are evolved side by side. If a piece misses the tolerance,
// a finer resolution catches up from the start and takes over. The pieces before it stay as they
// are.
#pragma once

#include "rwz/options.hpp"

namespace rwz {

/// For the goals that have signals. Each piece goes to the monitor.
ModeSolution solve_in_pieces(const ModeOptions& options, const Monitor& monitor);

}  // namespace rwz
