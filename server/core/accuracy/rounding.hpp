// A long signal is rounded to the digits that it has, so that it can be stored in few bytes.
#pragma once

#include <vector>

#include "rwz/options.hpp"

namespace rwz {

/// Whether it is streamed, and from an inspiral.
bool is_rounded(const ModeOptions& options);

/// Makes each channel a whole multiple of a power of two, and adds that to its error, which stays
/// within what is allowed if it was. A channel of which nothing is asked becomes zero.
void round_signals(const std::vector<double>& allowed, ModeSolution& solution);

}  // namespace rwz
