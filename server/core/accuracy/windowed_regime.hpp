// A motion that changes for ever, and is followed through a window of time.
#pragma once

#include "server/core/accuracy/regime.hpp"
#include "server/core/evolution/windowed.hpp"

namespace rwz {

/// An evolution at this resolution, with its forerunner's field solved to the same digits.
std::unique_ptr<WindowedEvolution> begin_window(const ModeOptions& options,
                                                const Resolution& resolution, bool extended,
                                                const Monitor& monitor);

}  // namespace rwz
