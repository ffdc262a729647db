// An equatorial timelike worldline in Schwarzschild, M = 1: a geodesic, a user's trajectory, or an
// inspiral.
//
// On a geodesic the particle is at φ = 0 at t = 0: at periastron if it has one, and at r = 3 if it
// plunges. Where p and e are defined, r = p/(1 + e cos χ).
#pragma once

#include <memory>
#include <utility>

#include "rwz/trajectory.hpp"

namespace rwz {

enum class OrbitKind { circular, eccentric, scattering, plunge, isco, trajectory, inspiral };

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

enum class Repetition {
  steady,     ///< nothing changes in the frame that turns with the particle
  periodic,   ///< the motion repeats after a period, turned by some angle
  transient,  ///< it happens once, and starts at infinity
  windowed,   ///< it changes for ever, and is followed through a window of time
};

/// How an orbit that starts at other phases follows from the usual one: it is `tau` ahead of that,
/// and turned by `phi`.
struct Shift {
  double radial_phase = 0, azimuthal_phase = 0;  ///< at t = 0
  long double tau = 0, phi = 0;

  [[nodiscard]] bool any() const { return radial_phase != 0 || azimuthal_phase != 0; }
};

/// What the solver and its users need to know of a motion, whatever its kind. Frequencies are
/// angular, and with respect to t.
struct Course {
  Repetition repetition = Repetition::steady;

  /// The range of radii: from 2 if it falls in, and up to infinity if it comes from there.
  long double innermost = 0, outermost = 0;
  /// How far it is from a circle: e, but at most 1.
  double eccentricity = 0;

  /// The angular velocity where it radiates most.
  double typical_frequency = 0;
  /// Only if it repeats: the mean rate of φ, the radial frequency, and that of one cycle, which is
  /// the size of the first on a steady orbit and the second on a periodic one.
  long double azimuthal_frequency = 0, radial_frequency = 0, cycle_frequency = 0;

  /// Only if it is periodic: the period in τ, and the slice on which one starts.
  long double period = 0, period_start = 0;
  /// Only if it does not repeat: its speed if it is transient, as it comes from infinity; and
  /// whether it ends in the hole.
  double initial_speed = 0;
  bool falls_in = false;
  /// Only if it is windowed: the retarded times that are of interest, and all that can be asked
  /// for. The radii and the frequency above are those of the first.
  Interval usual = {}, reach = {};
  /// Whether it can be so long that it is evolved in segments, as an inspiral is.
  bool segmented = false;
  Shift shift = {};

  [[nodiscard]] bool steady() const { return repetition == Repetition::steady; }
  [[nodiscard]] bool repeats() const { return steady() || repetition == Repetition::periodic; }
  [[nodiscard]] bool windowed() const { return repetition == Repetition::windowed; }
  [[nodiscard]] bool passes_by() const { return repetition == Repetition::transient && !falls_in; }
};

class Inspiral;
class Worldline;

/// Immutable, cheap to copy, and safe to share between threads. The ways to name an orbit throw
/// InvalidInput outside the ranges of limits.hpp.
class Orbit {
 public:
  static Orbit circular(double radius);
  /// e = 0 is circular, e < 1 eccentric, and e ≥ 1 scattering.
  static Orbit from_elements(double p, double e);
  /// E ≥ 1 is scattering or a plunge from infinity. E < 1 is the bound orbit with the shortest p
  /// and e that have these constants, to their last place. Negative L is the mirror image.
  static Orbit from_constants(double energy, double angular_momentum);
  /// The bound orbit between these radii, with its p and e rounded to double.
  static Orbit from_apsides(double periastron, double apastron);
  /// The unbound orbit with E = 1/√(1 − v²) and L = b v E, both rounded to double.
  static Orbit from_encounter(double velocity, double impact_parameter);
  /// The geodesic that leaves r = 6 in the infinite past, and falls in.
  static Orbit isco_plunge();
  /// The smooth worldline through a table's rows, which goes on as a geodesic beyond both ends. It
  /// takes some microseconds for each row.
  static Orbit from_trajectory(Trajectory table);

  /// The same orbit with φ → −φ, and so with the opposite L and Ω_φ.
  [[nodiscard]] Orbit mirror_image() const;

  /// The same bound orbit, on which the phases that grow at Ω_r and Ω_φ have these values at t = 0.
  /// The first is zero at periastron. Its modes are solved on unshifted(), and read on it.
  [[nodiscard]] Orbit with_phases(double radial, double azimuthal) const;
  [[nodiscard]] Orbit unshifted() const;

  [[nodiscard]] const Course& course() const;
  /// The core's own view of the motion.
  [[nodiscard]] const Worldline& worldline() const { return *worldline_; }

  /// Null unless it was made from a table.
  [[nodiscard]] const TableFacts* table() const;
  /// Null unless it was made by make_inspiral() of inspiral.hpp.
  [[nodiscard]] const Inspiral* inspiral() const;

  [[nodiscard]] OrbitKind kind() const;
  [[nodiscard]] bool bound() const { return course().repeats(); }
  /// Of a trajectory, at its first row. These and p and e are those of an inspiral's start.
  [[nodiscard]] long double energy() const;
  [[nodiscard]] long double angular_momentum() const;

  /// These three are not defined for a plunge or a trajectory.
  [[nodiscard]] long double p() const;
  [[nodiscard]] long double e() const;
  [[nodiscard]] long double periastron() const { return p() / (1 + e()); }

  /// Bound orbits only. The frequencies are with respect to t; the radial one is zero on a circular
  /// orbit that is not stable.
  [[nodiscard]] long double apastron() const { return p() / (1 - e()); }
  [[nodiscard]] long double azimuthal_frequency() const { return course().azimuthal_frequency; }
  [[nodiscard]] long double radial_frequency() const { return course().radial_frequency; }

  /// Eccentric orbits only: the radial period in τ, which is a quarter of that in t.
  [[nodiscard]] long double tau_period() const { return course().period; }

  /// Scattering only: the whole change of |φ|, less π.
  [[nodiscard]] long double scattering_angle() const;

  /// Unbound orbits only: when the particle comes in through, or goes out through, a radius beyond
  /// periastron. A plunge has only the first, down to r = 2.
  [[nodiscard]] long double tau_inbound(long double radius) const;
  [[nodiscard]] long double tau_outbound(long double radius) const;

  /// A plunge is followed a little way inside the horizon, and then stays where it is.
  [[nodiscard]] OrbitPoint at(long double tau) const;
  [[nodiscard]] OrbitPoint at_time(long double t) const;

  /// For the core's own use.
  explicit Orbit(std::shared_ptr<const Worldline> worldline) : worldline_(std::move(worldline)) {}

 private:
  std::shared_ptr<const Worldline> worldline_;
};

/// The angular velocity, in t, at which the particle moves where it radiates most.
inline double typical_frequency(const Orbit& orbit) { return orbit.course().typical_frequency; }

}  // namespace rwz
