// The self-force by mode-sum regularisation (L. Barack and A. Ori, Phys. Rev. D 66 (2002) 084022).
//
// Each l, summed over m at the particle, is finite. Less ±A(l + ½) + B for the outer or inner limit
// it falls as 1/l², and the sum over l of that is the regular field's. docs/selfforce.md has A and
// B.
//
// Scalar field: Φᴿ and F_α = q ∂αΦᴿ. Gravity: the redshift ΔU = ½⟨uᵗ⟩⟨pᴿ_αβ uᵅuᵝ⟩, with averages
// over proper time; and on a circle the spin's precession Δψ, and the dissipative F_α = ½μ uᵝuᵞ ∂α
// p_βγ for α = t and φ. Indices are down, in Schwarzschild coordinates.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "rwz/solution.hpp"

namespace rwz {

enum Quantity {
  force_t,
  force_phi,
  force_r,
  regular_field,
  redshift,
  spin_precession,
  quantity_count
};

/// Empty where the field has no such quantity.
using Quantities = std::array<std::optional<Estimate>, quantity_count>;

struct SelfForce {
  Quantities inner, outer;
  Quantities local;  ///< from the mean of the two sides, in which A cancels
  /// For each of `local`, the part of its error that better modes would remove, and higher l not.
  std::array<double, quantity_count> noise{};
  /// The parts of the local force and field that are even and odd under the reversal of time.
  Quantities conservative = {}, dissipative = {};
};

/// The sign of each quantity's conservative part under t → −t. The dissipative part has the other.
inline constexpr std::array<int, quantity_count> reflection{-1, -1, 1, 1, 1, 1};

/// The sum for the scalar field at one time, on a bound or a scattering orbit; or for gravity on a
/// bound orbit, where the time means nothing.
class ModeSum {
 public:
  ModeSum(const Orbit& orbit, Field field, double t);

  /// Takes every mode with m ≥ 0 in order, from the field's lowest l, solved for Goal::particle.
  void add(const Mode& mode, const ModeSolution& solution);

  /// The highest l that is complete.
  [[nodiscard]] int lmax() const { return static_cast<int>(terms_.size()) - 1; }
  [[nodiscard]] double radius() const { return static_cast<double>(points_[0].radius()); }
  /// One regularised l, as the mean of the two sides.
  [[nodiscard]] Quantities term(int l) const;
  /// With a fitted tail, whose uncertainty is in the errors.
  [[nodiscard]] SelfForce result() const;

 private:
  struct Partial {
    long double value = 0;
    double error = 0;
  };
  /// [time][side][quantity], at t and at −t. Only the conservative part has a power-law tail.
  using Term = std::array<std::array<std::array<Partial, quantity_count>, 2>, 2>;
  struct Parameters;

  template <class Contribution>
  void add(size_t time, int m, const Contribution& sides);
  void finish_l();
  [[nodiscard]] bool has(int quantity) const;
  /// `outer_weight` is 0, ½ or 1, and `sign` is +1 for the conservative part and −1 for the other.
  [[nodiscard]] Estimate part(const Term& term, int quantity, double outer_weight, int sign) const;

  Orbit orbit_;
  Field field_;
  std::array<OrbitPoint, 2> points_;
  std::shared_ptr<const Parameters> parameters_;
  Term open_{};
  std::vector<Term> terms_;
};

/// Orbit averages of d/dt by flux balance, per unit of μ/M or q²/μM. E and L are per unit mass. A
/// circular orbit has no rate of e, and none of p at r = 6, where it diverges.
struct OrbitRates {
  Estimate energy, angular_momentum;
  std::optional<Estimate> p, e;
};

/// From the fluxes summed over all modes. Requires a bound orbit.
OrbitRates orbit_rates(const Orbit& orbit, const Fluxes& total);

/// F_t = uᵗĖ and F_φ = −uᵗL̇, on a circular orbit.
Quantities balanced_force(const Orbit& orbit, const Fluxes& total);

}  // namespace rwz
