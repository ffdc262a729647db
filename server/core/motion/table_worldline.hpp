// From a user's table to a smooth worldline without ends, and to its rival.
//
// The table's noise is measured, each end is extended, and one spline is fitted to the rows and the
// extensions together. The rival is made in the same way, but with that noise added again, with
// closer knots, and with the state at each end as far off as the noise allows.
#pragma once

#include <memory>

#include "server/core/motion/worldline.hpp"

namespace rwz {

/// The table must have passed validate(). Throws InvalidInput if no timelike curve fits it.
std::shared_ptr<const Worldline> table_worldline(Trajectory table);

}  // namespace rwz
