// The wave at infinity long before and long after an encounter.
//
// There the particle moves freely, at the speed v in a direction n, and the wave is the constant
// that its boosted field leaves (V. B. Braginsky and K. S. Thorne, Nature 327 (1987) 123). With the
// hypergeometric function F, its modes are
//     r h_lm = 8π E vˡ √((l+2)!(l−2)!)/(2l+1)!! F((l−1)/2, l/2; l + 3/2; v²) Y*_lm(n),
//     r Φ_lm = (4π/E) vˡ l!/(2l+1)!! F((l+1)/2, (l+2)/2; l + 3/2; v²) Y*_lm(n).
// Axial modes have none, and a plunge leaves nothing. A waveform nears these limits only as 1/u, or
// as u^(−2/3) on a parabola, so they cannot be read off a range of it.
#pragma once

#include "rwz/solution.hpp"

namespace rwz {

struct Memory {
  Measured before, after, change;  ///< of Ψ
  /// The limit of dE/dω at ω = 0, for m and −m together. It is c |change|²/π for each.
  Estimate density;
};

/// Whether the orbit is a geodesic that comes from infinity.
inline bool has_memory(const Orbit& orbit) {
  return !orbit.course().repeats() && !orbit.course().windowed();
}

/// Requires such an orbit. m may have either sign.
Memory mode_memory(const Orbit& orbit, const Mode& mode);

/// A bound on the root of Σ |r h_lm|², over every m and either limit, for all l beyond this one.
double memory_beyond(const Orbit& orbit, Field field, int l);

}  // namespace rwz
