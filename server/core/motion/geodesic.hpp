// What the four kinds of geodesic share. With σ = 2/r their radial equation is
//     (uʳ)² = E² − (1−σ)(1 + L²σ²/4).
// The functions that make one check nothing: orbit.cpp does that.
#pragma once

#include <functional>
#include <memory>

#include "server/core/motion/worldline.hpp"

namespace rwz {

/// `sense` is the sign of L.
std::shared_ptr<const Worldline> circular_geodesic(long double radius, int sense);
std::shared_ptr<const Worldline> eccentric_geodesic(long double p, long double e, int sense);
std::shared_ptr<const Worldline> scattering_geodesic(long double p, long double e, int sense);
std::shared_ptr<const Worldline> plunging_geodesic(long double energy,
                                                   long double angular_momentum);

/// How far out an unbound orbit is tabulated.
inline constexpr long double farthest_radius = 1e24L;

inline long double square(long double x) { return x * x; }

long double energy_of(long double p, long double e);
long double angular_momentum_of(long double p, long double e);
long double radial_speed_squared(long double energy, long double angular_momentum,
                                 long double sigma);

/// The zero of a function that changes sign between `low` and `high`.
long double zero_of(const std::function<long double(long double)>& function, long double low,
                    long double high);

class Geodesic : public Worldline {
 public:
  /// The series solve the second-order radial equation, which has no trouble at turning points.
  void expand(WorldlineSeries<Lanes>& series) const override;
  void expand(WorldlineSeries<long double>& series) const override;
  [[nodiscard]] double doppler_factor(double sigma) const override;

 protected:
  /// These set the elements, and as much of the course as follows from them.
  Geodesic(OrbitKind kind, long double p, long double e, int sense);
  explicit Geodesic(const Elements& elements);

  [[nodiscard]] int sense() const { return elements_.angular_momentum < 0 ? -1 : 1; }

  /// How far the slice τ of Schwarzschild time t can be from zero, if σ at t = 0 is given.
  static long double slice_bound(long double t, long double sigma);
  /// The point at time t, which lies between these slices or else is taken to be on the last.
  [[nodiscard]] OrbitPoint find_time(long double t, long double first, long double last) const;
};

}  // namespace rwz
