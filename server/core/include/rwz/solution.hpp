// What the solver returns for one mode. Every number has an absolute error estimate.
#pragma once

#include <array>
#include <complex>
#include <vector>

#include "rwz/mode.hpp"
#include "rwz/orbit.hpp"

namespace rwz {

struct Estimate {
  double value = 0;
  double error = 0;
};

struct Measured {
  std::complex<double> value;
  double error = 0;
};

/// Of m and −m together. On a bound orbit they are averages of dE/dt and dL/dt; on an unbound one,
/// the totals radiated. A plunge has none at the horizon, which swallows the particle itself. A
/// flux too small to tell from zero is zero, and its error is then a bound on it.
struct Fluxes {
  Estimate energy_inf, energy_hor, momentum_inf, momentum_hor;
};

inline constexpr std::array flux_members{&Fluxes::energy_inf, &Fluxes::energy_hor,
                                         &Fluxes::momentum_inf, &Fluxes::momentum_hor};

/// sum += weight · term, for values and errors alike.
void accumulate(Fluxes& sum, const Fluxes& term, double weight = 1);

/// Ψ and ∂tΨ at a boundary.
struct BoundaryValues {
  Measured psi, dt;
};

/// Ψ, ∂tΨ, ∂rΨ and ∂r²Ψ, in Schwarzschild coordinates, on one side of the particle.
struct Limits {
  Measured psi, dt, dr, drr;
};

/// A mode on the slice τ. Retarded time at infinity is 4τ, and advanced time at the horizon 4τ + 4.
struct Reading {
  double tau = 0;
  BoundaryValues infinity, horizon;
  bool has_horizon = true;    ///< false on a plunge, where the particle itself crosses it
  bool has_particle = false;  ///< false once a plunge is inside min_plunge_radius
  double t = 0;
  double r = 0;
  Limits inner, outer;  ///< from smaller and from larger r
  double phi = 0;
};

/// Every Measured of a Reading, in the order of their declarations.
std::array<Measured*, 12> members(Reading& reading);

/// Limits at a plunging particle are given down to this radius, as ∂r diverges at the horizon.
inline constexpr double min_plunge_radius = 2.2;

/// Samples of several quantities along an orbit, for read() to interpolate.
///
/// On a bound orbit they are multiplied by exp(imφ), which makes them periodic, and are evenly
/// spaced over the radial period from apastron on; a circular orbit has one. On an unbound orbit
/// `tau` holds their times.
struct Signal {
  std::vector<double> tau;
  std::vector<std::complex<double>> values;  ///< [sample][channel]
  std::vector<double> errors;                ///< one for each channel, valid at any time

  [[nodiscard]] size_t channels() const { return errors.size(); }
  [[nodiscard]] size_t samples() const { return errors.empty() ? 0 : values.size() / channels(); }
};

/// Ψ at one σ = 2/r. The particle's σ comes twice: the outer limit, then the inner one.
struct SlicePoint {
  double sigma = 0;
  Measured psi;
};

enum class GridKind { elements, chebyshev, finite_difference };

/// The discretisation that produced the numbers.
struct Settings {
  GridKind grid = GridKind::elements;
  int nodes = 0;   ///< in all; at the end, if they vary
  int degree = 0;  ///< of an element
  int jumps = 0;
  int order = 0;
  double step = 0;  ///< in τ; the shortest, if they vary
  double steps = 0;
  bool extended = false;
};

/// How the results at one boundary fared against the tolerance.
enum class Outcome {
  met,
  missed,
  out_of_reach,  ///< the wave is so faint that no precision could meet it
};

struct ModeSolution {
  Fluxes fluxes;                   ///< for Goal::fluxes
  Signal boundary;                 ///< Ψ and ∂tΨ at infinity, then at the horizon
  Signal particle;                 ///< Ψ, ∂tΨ, r f ∂rΨ and r²f² ∂r²Ψ, inner then outer
  std::vector<SlicePoint> slice;   ///< for Goal::snapshot
  std::vector<Estimate> spectrum;  ///< for Goal::spectrum: dE/dω at infinity, m and −m together
  Settings settings;
  /// The worst estimated error over what the tolerance allows.
  double excess = 0;
  Outcome at_infinity = Outcome::met, at_horizon = Outcome::met;
  /// What a trajectory's rounding and coarseness alone make of `excess`.
  double table_excess = 0;
  /// A windowed orbit's signals come in consecutive pieces, each with errors of its own and the
  /// slices τ between which it counts. The rest is then the worst of them.
  std::vector<ModeSolution> pieces;
  Interval slices;

  [[nodiscard]] bool tolerance_met() const { return excess <= 1; }
  /// Makes its excesses and outcomes at least as bad as another's.
  void take_worst(const ModeSolution& other);
};

/// The mode where `point` is on the orbit, from a solution for (l, |m|) with steady initial data.
/// It fills in what the solution's signals hold.
Reading read(const Orbit& orbit, const Mode& mode, const ModeSolution& solution,
             const OrbitPoint& point);

/// Ψ_{l,−m} from Ψ_lm, or any quantity linear in it.
Measured mirrored(Measured value, int m);
Reading mirrored(Reading reading, int m);

/// The instantaneous fluxes of this one m.
Fluxes instantaneous_fluxes(const Mode& mode, const Reading& reading);

}  // namespace rwz
