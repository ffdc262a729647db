// What the scalar self-force does to a scattering orbit as a whole, per unit of q²/μM.
//
// With w = 1/r as a function of φ, and the part a of the force across the four-velocity,
//     w″ + w − 3w² − 1/L² = −aʳ/(Lw)² − w′L′/L,    L′ = a_φ/(Lw²).
// At a fixed velocity and impact parameter the change of w starts from nothing. The angle then
// changes by
//     δχ = −(1/k) ∫ ds [η aʳ/L + (η w′/L + 2ζ/L³) a_φ],
// where k = √(E² − 1)/L, η″ + (1 − 6w)η = 0, ζ′ = −η, and η = ζ = 0 and η′ = −1 at the orbit's end.
// These are the corrections of L. Barack and O. Long, Phys. Rev. D 106 (2022) 104031.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "rwz/self_force.hpp"

namespace rwz {

struct EncounterEffects {
  /// The changes of the scattering angle, in radians. A parabola's are infinite, and left out.
  std::optional<Estimate> conservative_angle, dissipative_angle;
  /// ∫ F_t ds, which is the energy that the particle loses, per unit of q²/M.
  Estimate work;
};

class Encounter {
 public:
  /// The integrals over φ have this many panels on each side of periastron.
  Encounter(const Orbit& orbit, int panels);

  /// The times, from periastron on, at which the force is needed.
  [[nodiscard]] const std::vector<double>& times() const { return times_; }

  /// Which errors are counted: all, those that better modes would remove, or those that more
  /// panels would.
  enum class Errors { all, noise, rule };
  /// From the force at each of those times.
  [[nodiscard]] EncounterEffects effects(std::span<const SelfForce> forces,
                                         Errors errors = Errors::all) const;

 private:
  /// The factors of F_t, F_φ and F_r in an integrand over φ, at t and −t together.
  using Factors = std::array<double, 3>;
  struct Point {
    Factors conservative, dissipative, work;
    double weight, coarse_weight;  ///< in a rule of high order, and in one of half that
  };

  bool has_angles_;
  std::vector<double> times_;
  std::vector<Point> points_;
};

}  // namespace rwz
