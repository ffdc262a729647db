// The state of the particle at one end of a table, and the force on it there.
//
// A curve's slope is at its worst at its end. So the last rows are fitted instead with a motion
// under gravity and the simplest force that they need, which on a geodesic is none.
#pragma once

#include <vector>

#include "server/core/motion/forced_motion.hpp"
#include "server/core/motion/path_fit.hpp"

namespace rwz {

struct TableEnd {
  double tau;
  int direction;  ///< of τ beyond it
  MotionState state;
  int shortened;  ///< how often the stretch that was fitted had to be halved
  double length;  ///< in τ, of the rows that were fitted
  double noise;   ///< of those rows, or their misfit if that is more, over r
  bool circular;  ///< whether r is constant in them
  /// Chebyshev series over those rows, of the radial force and of the torque.
  std::vector<std::array<double, 2>> force;

  /// At this distance in τ beyond the end, which is negative among the rows.
  [[nodiscard]] Push push(double beyond) const;
};

/// `direction` is −1 for the start of the rows, and 1 for their end.
TableEnd fit_end(const PathSamples& rows, int direction);

/// The same kind of motion through rows with other noise, and then with its state as far off as
/// this part of the noise allows, toward more energy.
TableEnd rival_end(const PathSamples& shaken_rows, const TableEnd& end, double strength);

}  // namespace rwz
