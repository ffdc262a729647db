// From the steps of a periodic state to the harmonics of its waves.
#pragma once

#include <vector>

#include "server/core/evolution/period.hpp"
#include "server/core/measure/harmonics.hpp"

namespace rwz {

/// `stages` has the boundary stages of every step of the first period, one after another.
template <class Real>
Harmonics filtered_harmonics(const DiscreteMode<Real>& discrete, const Period<Real>& period,
                             const std::vector<std::complex<Real>>& stages);

}  // namespace rwz
