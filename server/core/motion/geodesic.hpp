// What the kinds of geodesic share. With σ = 2/r their radial equation is
//     (uʳ)² = E² − (1−σ)(1 + L²σ²/4).
// The functions that make one check nothing: orbit.cpp does that.
#pragma once

#include <memory>

#include "server/core/motion/worldline.hpp"

namespace rwz {

/// `sense` is the sign of L.
std::shared_ptr<const Worldline> circular_geodesic(long double radius, int sense);
std::shared_ptr<const Worldline> eccentric_geodesic(long double p, long double e, int sense);
std::shared_ptr<const Worldline> scattering_geodesic(long double p, long double e, int sense);
std::shared_ptr<const Worldline> plunging_geodesic(long double energy,
                                                   long double angular_momentum);
std::shared_ptr<const Worldline> isco_geodesic(int sense);

/// A plunge has t = 0 at the first of these σ, and stays where it is at the second.
inline constexpr long double plunge_origin = 2 / 3.0L;
inline constexpr long double plunge_end = 1.3L;
/// Its typical frequency, which is about that of the light ring.
inline constexpr double plunge_frequency = 0.2;
/// Its usual window ends this long after it has crossed the horizon, in retarded time.
inline constexpr double usual_ringdown = 200;

/// How far out an unbound orbit is tabulated.
inline constexpr long double farthest_radius = 1e24L;

inline long double square(long double x) { return x * x; }
inline DoubleDouble square(DoubleDouble x) { return x * x; }

long double energy_of(long double p, long double e);
long double angular_momentum_of(long double p, long double e);
Extended radial_speed_squared(Extended energy, Extended angular_momentum, Extended sigma);

/// The σ at the top of the potential's barrier; 1 if there is none.
long double barrier_top(long double angular_momentum);

class Geodesic : public Worldline {
 public:
  /// The series solve the second-order radial equation, which has no trouble at turning points.
  void expand(WorldlineSeries<Lanes>& series, std::span<const OrbitPoint> points) const override;
  void expand(WorldlineSeries<Extended>& series, std::span<const OrbitPoint> points) const override;
  [[nodiscard]] double doppler_factor(double sigma) const override;

 protected:
  /// These set the elements, and as much of the course as follows from them.
  Geodesic(OrbitKind kind, long double p, long double e, int sense);
  explicit Geodesic(const Elements& elements);

  [[nodiscard]] int sense() const { return elements_.angular_momentum < 0 ? -1 : 1; }

  /// How far the slice τ of Schwarzschild time t can be from zero, if σ at t = 0 is given.
  static long double slice_bound(long double t, long double sigma);
};

}  // namespace rwz
