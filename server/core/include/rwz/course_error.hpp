// An inspiral may be a little early or late, as its fluxes have errors. A mode's own errors are
// those along the computed worldline; these are bounds on what the worldline adds. All are zero for
// any other orbit.
#pragma once

#include "rwz/solution.hpp"

namespace rwz {

/// In radians, of a mode's phase on this slice; so also the relative error of its values there.
double mode_phase_error(const Orbit& orbit, const Mode& mode, double tau);

/// Adds that to each value of a reading that was made on this orbit.
Reading with_course_errors(const Orbit& orbit, const Mode& mode, Reading reading);

/// The relative error of what is radiated between two retarded times.
double total_course_error(const Orbit& orbit, const Interval& window);

/// The error of a mode's spectrum over that window, relative to its largest value.
double spectrum_course_error(const Orbit& orbit, const Mode& mode, const Interval& window);

}  // namespace rwz
