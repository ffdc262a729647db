// Telling the caller how far the work has come.
#pragma once

#include "rwz/errors.hpp"
#include "rwz/options.hpp"

namespace rwz {

/// Throws Cancelled if the monitor says so.
inline void report(const Monitor& monitor, const Progress& progress) {
  if (monitor && !monitor(progress)) throw Cancelled();
}

}  // namespace rwz
