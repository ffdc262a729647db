// Where the particle of a prograde inspiral is. Immutable, and safe to share between threads.
#pragma once

#include <memory>

#include "rwz/inspiral.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {

/// Its uʳ and L are good to O(ν), which is enough to choose steps by. The source of the field takes
/// its own from a spline through r and φ.
struct PathPoint {
  OrbitPoint point;
  long double angular_momentum;
};

class InspiralPath : public Inspiral {
 public:
  [[nodiscard]] InspiralFacts facts() const final { return facts_; }

  [[nodiscard]] virtual PathPoint at(long double tau) const = 0;
  [[nodiscard]] virtual PathPoint at_time(long double t) const = 0;
  /// The least and the greatest r of the orbit that it is on.
  [[nodiscard]] virtual Interval radii_at(double tau) const = 0;
  /// When it ends, or comes in through this radius if it plunges. It stays put inside r = 1.5.
  [[nodiscard]] virtual long double last_slice(long double radius) const = 0;

 protected:
  InspiralFacts facts_;
};

/// In t, a bound on the angular velocity at this radius, and on that of the ringing after a plunge.
inline double fastest_turning(double r, double e) {
  return std::min(std::sqrt((1 + e) / r) / r, 0.2);
}

/// What an evolution may need before t = 0, on an orbit of this size.
inline double inspiral_lead(double r) { return 3000 + 40 * r; }

std::shared_ptr<const InspiralPath> circular_inspiral(double radius, double mass_ratio,
                                                      double tolerance, const FluxSource& fluxes);

/// The p − 6 − 2e at which an eccentric one ends: about an orbit before it would reach the
/// separatrix.
double last_offset(double mass_ratio);

std::shared_ptr<const InspiralPath> eccentric_inspiral(double p, double e, double mass_ratio,
                                                       double tolerance, const FluxSource& fluxes);

}  // namespace rwz
