// The jump recurrence: the jump function g = Ψ(inner) − Ψ(outer) near the particle.
//
// g solves the homogeneous equation of slicing.hpp, and is fixed by its value and slope on the
// worldline. It is expanded about the particle's present place (τ₀, σ₀), in a frame that keeps the
// particle's present velocity v:
//     g = Σ g_ij yⁱ xʲ/(i! j!),    y = σ₀(τ − τ₀),    x = σ/σ₀ − 1 − v y,
// so the jumps of arXiv:2306.13153 are J_n = g_0n/σ₀ⁿ. At each total degree the worldline gives the
// terms with j = 0 and 1, and the equation gives g_{i,j+2} from those before it. The divisor,
// (1+σ)v² + (1−2σ²)v − σ²(1−σ) in τ and σ, is zero on no timelike path.
#pragma once

#include <complex>
#include <span>
#include <utility>
#include <vector>

#include "server/core/physics/slicing.hpp"
#include "server/core/source/source_jumps.hpp"

namespace rwz {

/// The JumpSeries::term(i, j) for i ≤ `time_derivatives` and j ≤ `jumps`, row by row. They are
/// found to total degree source.terms − 1, which must be at least 2, and are zero beyond it.
template <class Real>
std::vector<std::complex<Real>> jump_terms(const Potential& potential, const Series<Real>& sigma,
                                           const SourceJumps<Real>& source, int jumps,
                                           int time_derivatives);

template <class Real>
class JumpSeries {
 public:
  using Complex = std::complex<Real>;

  /// From such rows, about the particle at σ.
  JumpSeries(Real sigma, int jumps, std::vector<Complex> rows)
      : sigma_(sigma), terms_(jumps + 1), rows_(std::move(rows)) {}

  /// For a circular orbit, where ∂τ is the number `rate`, from g and ∂σg at the particle.
  JumpSeries(const Potential& potential, Real sigma, Complex value, Complex slope, int jumps,
             int time_derivatives, Complex rate);

  /// ∂τⁱg = Σ_j term(i, j) place(σ)ʲ, for j < terms().
  [[nodiscard]] int terms() const { return terms_; }
  [[nodiscard]] Complex term(int i, int j) const { return rows_[i * terms_ + j]; }
  [[nodiscard]] Real place(Real sigma) const { return (sigma - sigma_) / sigma_; }

  /// ∂τⁱ∂σʲg at the particle.
  [[nodiscard]] Complex at_particle(int time_derivative, int sigma_derivative) const;
  /// g at τ₀ and each σ; then ∂τg at each; and so on, `count` rows in all.
  [[nodiscard]] std::vector<Complex> at(int count, std::span<const Real> sigma) const;

 private:
  Real sigma_;
  int terms_;  // in each row
  std::vector<Complex> rows_;
};

}  // namespace rwz
