// The particle's motion, as the rest of the core sees it. Each kind of motion is one
// implementation, in a file of its own.
#pragma once

#include <memory>

#include "rwz/orbit.hpp"
#include "server/core/math/lanes.hpp"
#include "server/core/math/series.hpp"

namespace rwz {

/// Taylor series in y = σ₀(τ − τ₀), with σ₀ the particle's σ at τ₀: that scale keeps every term in
/// range at any radius. s is proper time.
template <class Real>
struct WorldlineSeries {
  /// About the point of the orbit that has this σ and uʳ.
  WorldlineSeries(const Orbit& orbit, const Real& place, const Real& speed, int terms);

  Scalar<Real> energy, angular_momentum;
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

  /// Completes series of which only the first terms of σ and uʳ are set.
  virtual void expand(WorldlineSeries<Lanes>& series) const = 0;
  virtual void expand(WorldlineSeries<long double>& series) const = 0;

  /// An infalling particle nearly keeps up with its own ingoing waves. This is the factor by which
  /// that squeezes its field at σ: 1 − (its dσ/dτ over theirs). Far out it is (1−v)/(1+v).
  [[nodiscard]] virtual double doppler_factor(double sigma) const = 0;

 protected:
  Course course_;
  Elements elements_;
};

template <class Real>
WorldlineSeries<Real>::WorldlineSeries(const Orbit& orbit, const Real& place, const Real& speed,
                                       int terms)
    : energy(static_cast<Scalar<Real>>(orbit.energy())),
      angular_momentum(static_cast<Scalar<Real>>(orbit.angular_momentum())),
      sigma(terms, place),
      velocity(terms, speed),
      acceleration(terms),
      tau_rate(terms),
      phi_rate(terms) {
  orbit.worldline().expand(*this);
}

/// dτ/ds = (B/w − 2(1+σ)uʳ)/4 with B = 1 + L²/r² and w = E − uʳ, which is regular at the horizon.
inline long double tau_rate(long double energy, long double angular_momentum, long double sigma,
                            long double velocity) {
  const long double turning = angular_momentum * sigma / 2;
  return ((1 + turning * turning) / (energy - velocity) - 2 * (1 + sigma) * velocity) / 4;
}

}  // namespace rwz
