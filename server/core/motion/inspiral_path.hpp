// Where the particle of a prograde inspiral is. Immutable, and safe to share between threads.
#pragma once

#include <memory>

#include "rwz/inspiral.hpp"
#include "rwz/limits.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {

/// Its uʳ and L are good to O(ν), which is enough to choose steps by. The source of the field takes
/// its own from a spline through r and φ.
struct PathPoint {
  OrbitPoint point;
  long double angular_momentum;
  double haste = 0;  ///< in τ, the rate at which the orbit itself changes, if that can be quick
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

/// A segment starts from a geodesic's field, which is wrong by O(ν) and leaves a tail. This is the
/// time in τ that it gets to fade, on an orbit that reaches this radius. A finer trial starts about
/// twice as early, so the distance between two trials shows what is left. Measure with
/// audit_inspirals, on m = 0.
inline double settling_time(long double r, double mass_ratio, double accuracy) {
  return static_cast<double>(15 + r) * std::pow(std::max(mass_ratio, 1e-5) / accuracy, 1.0 / 6);
}
/// No trial settles to less than this part of the tolerance.
inline constexpr double finest_settling = 1e-7;

/// In t, what any evolution may need before the start.
inline double inspiral_lead(double r, double mass_ratio) {
  return 3000 + 5 * settling_time(r, mass_ratio, finest_settling * limits::min_inspiral_tolerance);
}

std::shared_ptr<const InspiralPath> circular_inspiral(double radius, double mass_ratio,
                                                      double tolerance, const FluxSource& fluxes);

/// The p − 6 − 2e at which an eccentric one ends: about an orbit before it would reach the
/// separatrix.
double last_offset(double mass_ratio);

std::shared_ptr<const InspiralPath> eccentric_inspiral(double p, double e, double radial_phase,
                                                       double mass_ratio, double tolerance,
                                                       const FluxSource& fluxes);

}  // namespace rwz
