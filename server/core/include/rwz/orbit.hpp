// An equatorial timelike geodesic of Schwarzschild, M = 1.
//
// At t = 0 the particle is at φ = 0: at periastron if it has one, and at r = 3 if it plunges. Where
// p and e are defined, r = p/(1 + e cos χ).
#pragma once

#include <memory>

namespace rwz {

enum class OrbitKind { circular, eccentric, scattering, plunge };

/// Where the particle is on the slice τ. Times and phases are long double, so that they keep their
/// digits after many periods.
struct OrbitPoint {
  long double tau;
  long double sigma;            ///< 2/r
  long double radial_velocity;  ///< dr/ds, for proper time s
  long double phi;

  [[nodiscard]] long double radius() const { return 2 / sigma; }
  /// Schwarzschild t. Requires r > 2.
  [[nodiscard]] long double time() const;
};

class Trajectory;

/// Immutable, cheap to copy, and safe to share between threads. The three ways to name an orbit
/// throw InvalidInput outside the ranges of limits.hpp.
class Orbit {
 public:
  static Orbit circular(double radius);
  /// e = 0 is circular, e < 1 eccentric, and e ≥ 1 scattering.
  static Orbit from_elements(double p, double e);
  /// E ≥ 1: scattering or a plunge from infinity. Negative L is the mirrored orbit.
  static Orbit from_constants(double energy, double angular_momentum);

  [[nodiscard]] OrbitKind kind() const { return kind_; }
  [[nodiscard]] bool bound() const {
    return kind_ == OrbitKind::circular || kind_ == OrbitKind::eccentric;
  }
  [[nodiscard]] long double energy() const { return energy_; }
  [[nodiscard]] long double angular_momentum() const { return angular_momentum_; }

  /// These three are not defined for a plunge.
  [[nodiscard]] long double p() const { return p_; }
  [[nodiscard]] long double e() const { return e_; }
  [[nodiscard]] long double periastron() const { return p_ / (1 + e_); }

  /// Bound orbits only. The frequencies are with respect to t; the radial one is zero on a circular
  /// orbit that is not stable.
  [[nodiscard]] long double apastron() const { return p_ / (1 - e_); }
  [[nodiscard]] long double azimuthal_frequency() const;
  [[nodiscard]] long double radial_frequency() const;

  /// Eccentric orbits only: the radial period in τ, which is a quarter of that in t.
  [[nodiscard]] long double tau_period() const;

  /// Scattering only: the whole change of |φ|, less π.
  [[nodiscard]] long double scattering_angle() const;

  /// Unbound orbits only: when the particle comes in through, or goes out through, a radius beyond
  /// periastron. A plunge has only the first, down to r = 2.
  [[nodiscard]] long double tau_inbound(long double radius) const;
  [[nodiscard]] long double tau_outbound(long double radius) const;

  /// A plunge is followed a little way inside the horizon, and then stays where it is.
  [[nodiscard]] OrbitPoint at(long double tau) const;
  [[nodiscard]] OrbitPoint at_time(long double t) const;

 private:
  Orbit() = default;
  static Orbit scattering(long double p, long double e, int sense);

  OrbitKind kind_ = OrbitKind::circular;
  long double p_ = 0;
  long double e_ = 0;
  long double energy_ = 0;
  long double angular_momentum_ = 0;
  std::shared_ptr<const Trajectory> trajectory_;  // null on a circular orbit
};

}  // namespace rwz
