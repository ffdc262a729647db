// The random modes of the audit. Each follows from the seed and its own number alone.
#pragma once

#include <string>
#include <vector>

#include "tests/reference/bound_orbit.hpp"

namespace audit {

struct Case {
  std::string family;
  reference::BoundMode mode;
  int sixteenth;  ///< a time of its own to read the mode at, as reference::solve_bound() counts it
  std::vector<double> flux_tolerances, particle_tolerances, waveform_tolerances;
};

inline constexpr double default_tolerance = 1e-10;

/// A quick case has e ≤ 0.6 and l ≤ 22, and is at least 0.01 from the separatrix. An l above
/// `lmax`, which is at least 2, is drawn again.
Case draw_case(unsigned seed, unsigned number, bool quick, int lmax);

}  // namespace audit
