// An orbit that shrinks as it radiates, to first order in the mass ratio ν = μ/M and with no
// conservative self-force.
//
// A quasi-circular one obeys the test mass's Hamiltonian equations with
//     dL/dt = −ν (32/5) r⁴ Ω⁵ F(rΩ),    Ω = dφ/dt,
// where F(v) is the flux of the circular orbit r = 1/v² at both boundaries, over (32/5) v¹⁰. It
// goes on through the plunge. On an eccentric one dE/dt and dL/dt are −ν times the mean fluxes of
// the present (p, e), the two phases grow at its frequencies, and r and φ are that geodesic's at
// those phases. It ends a little outside the separatrix.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "rwz/solution.hpp"

namespace rwz {

/// The whole of an inspiral. Its errors are those that the fluxes leave, and not the model's.
struct InspiralFacts {
  double mass_ratio = 0;
  /// The p − 6 − 2e at which it ends; zero if it plunges.
  double separatrix_offset = 0;
  /// The t at which it ends, or crosses r = 3; and how far φ has turned by then.
  Estimate duration, phase;
  /// Of the mean rate of φ at the start, and at the end or at its largest in the plunge.
  double first_frequency = 0, last_frequency = 0;
  /// Only if it is eccentric: at its end.
  double radial_phase = 0, p = 0, e = 0, energy = 0, angular_momentum = 0;
  int flux_orbits = 0;    ///< how many geodesics' fluxes were interpolated
  double flux_error = 0;  ///< the largest relative error of the rate at which it shrinks
};

/// An inspiral at one time.
struct InspiralStage {
  /// Whether it is still close to a geodesic. If not, nothing else is set.
  bool adiabatic = false;
  double p = 0, e = 0;
  double phase_phi = 0, phase_r = 0;  ///< the integrals of Ω_φ and Ω_r
  double frequency = 0;               ///< Ω_φ
};

/// What Orbit::inspiral() gives. It lives as long as the orbit.
class Inspiral {
 public:
  virtual ~Inspiral() = default;

  [[nodiscard]] virtual InspiralFacts facts() const = 0;
  [[nodiscard]] virtual InspiralStage stage_at(double t) const = 0;
  /// Of φ and of both phases, from the fluxes' errors. Any t after a plunge gives the last value.
  [[nodiscard]] virtual double phase_error_at(double t) const = 0;
  /// How early or late it may be by then.
  [[nodiscard]] virtual double time_error_at(double t) const = 0;
};

/// The gravitational fluxes of each of these orbits, summed over all modes to this tolerance. The
/// orbits come from fixed lists that the tolerance alone chooses, so they are worth caching.
using FluxSource = std::function<std::vector<Fluxes>(std::span<const Orbit>, double)>;

/// Throws InvalidInput unless an inspiral can start on this orbit. It takes no time.
void validate_inspiral(const Orbit& start, double mass_ratio, double tolerance);

/// The inspiral that is on `start` at t = 0, with its phases. Its rates have this relative
/// tolerance, and its modes should be given the same. They are solved on its unshifted(), which
/// keeps an eccentric start's radial phase. Throws InvalidInput, and whatever `fluxes` throws.
Orbit make_inspiral(const Orbit& start, double mass_ratio, double tolerance,
                    const FluxSource& fluxes);

/// From formulas, to a tenth or so. An inspiral that they drive shows what the true one will cost.
Fluxes rough_fluxes(const Orbit& orbit);

}  // namespace rwz
