// The particle's motion, as the rest of the core sees it. Each kind of motion is one
// implementation, in a file of its own.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "rwz/orbit.hpp"
#include "server/core/math/lanes.hpp"
#include "server/core/math/series.hpp"

namespace rwz {

/// Taylor series in y = σ₀(τ − τ₀), with σ₀ the particle's σ at τ₀: that scale keeps every term in
/// range at any radius. s is proper time.
template <class Real>
struct WorldlineSeries {
  /// About a point for each lane. Lanes beyond the last point repeat it.
  WorldlineSeries(const Worldline& worldline, std::span<const OrbitPoint> points, int terms);

  struct Changing {
    Series<Real> energy, angular_momentum;
  };

  Scalar<Real> energy, angular_momentum;
  std::optional<Changing> changing;  ///< in their place, if they are not constant
  Series<Real> sigma;
  Series<Real> velocity;      ///< uʳ = dr/ds
  Series<Real> acceleration;  ///< duʳ/ds
  Series<Real> tau_rate;      ///< dτ/ds
  Series<Real> phi_rate;      ///< dφ/dy
};

/// The numbers by which people know an orbit. Those that it lacks are zero.
struct Elements {
  OrbitKind kind = OrbitKind::circular;
  long double energy = 0, angular_momentum = 0;
  long double p = 0, e = 0;
  long double scattering_angle = 0;
};

/// E = −u_t and L = u_φ at one point.
struct Momenta {
  long double energy, angular_momentum;
};

/// A motion whose junk-free field is known, and which stands for a windowed one before some slice.
struct Forerunner {
  std::shared_ptr<const Worldline> worldline;
  OrbitPoint point;  ///< where it is in the same state as the windowed one on that slice
};

/// The order of the derivative by which Worldline::detail() is measured.
inline constexpr int detail_order = 12;

/// Immutable, and safe to share between threads. Orbit has the contracts of the methods that it
/// passes on.
class Worldline {
 public:
  virtual ~Worldline() = default;

  [[nodiscard]] const Course& course() const { return course_; }
  [[nodiscard]] const Elements& elements() const { return elements_; }

  [[nodiscard]] virtual OrbitPoint at(long double tau) const = 0;
  [[nodiscard]] virtual OrbitPoint at_time(long double t) const = 0;
  /// These throw InvalidInput unless the worldline has such a leg.
  [[nodiscard]] virtual long double tau_inbound(long double radius) const;
  [[nodiscard]] virtual long double tau_outbound(long double radius) const;

  [[nodiscard]] virtual std::shared_ptr<const Worldline> mirror_image() const = 0;
  /// Null unless it has a Course::shift.
  [[nodiscard]] virtual std::shared_ptr<const Worldline> unshifted() const { return nullptr; }

  /// Completes series of which only the first terms of σ and uʳ are set.
  virtual void expand(WorldlineSeries<Lanes>& series, std::span<const OrbitPoint> points) const = 0;
  virtual void expand(WorldlineSeries<Extended>& series,
                      std::span<const OrbitPoint> points) const = 0;

  [[nodiscard]] virtual Momenta momenta(const OrbitPoint& /*point*/) const {
    return {elements_.energy, elements_.angular_momentum};
  }

  /// An infalling particle nearly keeps up with its own ingoing waves. This is the factor by which
  /// that squeezes its field at σ: 1 − (its dσ/dτ over theirs). Far out it is (1−v)/(1+v).
  [[nodiscard]] virtual double doppler_factor(double sigma) const = 0;

  /// How quickly it can change, beyond what any geodesic does: the largest derivative in τ, of
  /// order detail_order, of φ and of r over its value. The first is between two slices, and the
  /// second wherever the particle is outside this σ, as the waves that it sends inward have it.
  [[nodiscard]] virtual double detail(const Interval& /*slices*/) const { return 0; }
  [[nodiscard]] virtual double detail_outside(double /*sigma*/) const { return 0; }

  /// These three throw InvalidInput unless it is windowed. The first gives the range of r between
  /// two slices. The second gives the latest slice before `tau` from which a forerunner's field
  /// would be right to `accuracy` at `tau`, but for the hole's ringing.
  [[nodiscard]] virtual Interval radii(const Interval& slices) const;
  [[nodiscard]] virtual double start_before(double tau, int l, double accuracy) const;
  [[nodiscard]] virtual Forerunner forerunner(double tau) const;

  /// Null unless it was made from a table. The rival is another worldline that the table allows, so
  /// the distance between their results measures what the table leaves open.
  [[nodiscard]] virtual const TableFacts* table() const { return nullptr; }
  [[nodiscard]] virtual std::shared_ptr<const Worldline> rival() const { return nullptr; }
  /// The part of the table's noise that the rival has. With all of it, it may not be timelike.
  [[nodiscard]] virtual double rival_strength() const { return 1; }
  /// Whether a force was fitted at a table's last row, and carried on beyond it.
  [[nodiscard]] virtual bool ends_forced() const { return false; }
  /// The usual distance from the rival, in φ and in r over its value. With no rival, the largest
  /// distance from the motion that it stands for.
  [[nodiscard]] virtual double roughness() const { return 0; }

  /// These are for an inspiral, and give nothing otherwise. It is evolved in segments, which meet
  /// at the retarded times `edges`. A part is the same motion with the course of those slices
  /// alone, and only what evolvable() makes of a part has Taylor series. That calls `pulse` as it
  /// works.
  [[nodiscard]] virtual const Inspiral* inspiral() const { return nullptr; }
  [[nodiscard]] virtual std::span<const double> edges() const { return {}; }
  [[nodiscard]] virtual std::shared_ptr<const Worldline> part(const Interval& /*slices*/) const {
    return nullptr;
  }
  [[nodiscard]] virtual std::shared_ptr<const Worldline> evolvable(
      double /*tolerance*/, const std::function<void()>& /*pulse*/) const {
    return nullptr;
  }

 protected:
  /// The point at time t, which lies between these slices or else is taken to be on the nearer.
  [[nodiscard]] OrbitPoint find_time(long double t, long double first, long double last) const;

  Course course_;
  Elements elements_;
};

/// The point of one lane.
inline const OrbitPoint& point_in_lane(std::span<const OrbitPoint> points, int lane) {
  return points[std::min<size_t>(lane, points.size() - 1)];
}

template <class Real>
WorldlineSeries<Real>::WorldlineSeries(const Worldline& worldline,
                                       std::span<const OrbitPoint> points, int terms)
    : energy(static_cast<Scalar<Real>>(worldline.elements().energy)),
      angular_momentum(static_cast<Scalar<Real>>(worldline.elements().angular_momentum)),
      sigma(terms),
      velocity(terms),
      acceleration(terms),
      tau_rate(terms),
      phi_rate(terms) {
  for (int lane = 0; lane < lanes_in<Real>; ++lane) {
    set_lane(sigma[0], lane, point_in_lane(points, lane).sigma);
    set_lane(velocity[0], lane, point_in_lane(points, lane).radial_velocity);
  }
  worldline.expand(*this, points);
}

/// The zero of a function that changes sign between `low` and `high`.
long double zero_of(const std::function<long double(long double)>& function, long double low,
                    long double high);

/// dτ/ds = (B/w − 2(1+σ)uʳ)/4 with B = 1 + L²/r² and w = E − uʳ, which is regular at the horizon.
inline Extended tau_rate(Extended energy, Extended angular_momentum, Extended sigma,
                         Extended velocity) {
  const Extended turning = angular_momentum * sigma / 2;
  return ((1 + turning * turning) / (energy - velocity) - 2 * (1 + sigma) * velocity) / 4;
}

/// Worldline::doppler_factor() for a particle that falls at this |uʳ|.
inline double infall_squeezing(const Momenta& momenta, Extended sigma, Extended speed) {
  const Extended energy = momenta.energy;
  const Extended momentum = momenta.angular_momentum;
  const Extended turning = momentum * sigma / 2;
  return static_cast<double>((1 + turning * turning) /
                             (4 * (energy + speed) * tau_rate(energy, momentum, sigma, -speed)));
}

/// The particle's speed over its radius, in t: the size of (dφ/dt, d ln r/dt).
inline long double angular_speed(const OrbitPoint& point, const Momenta& momenta) {
  return std::hypot(momenta.angular_momentum * point.sigma / 2, point.radial_velocity) *
         point.sigma / 2 * std::max(1 - point.sigma, 0.0L) / momenta.energy;
}

/// duʳ/ds on a geodesic.
template <class Real>
Real free_fall(Real angular_momentum, Real sigma) {
  return sigma * sigma *
         (angular_momentum * angular_momentum * sigma * (2 - 3 * sigma) / 16 - 0.25);
}

}  // namespace rwz
