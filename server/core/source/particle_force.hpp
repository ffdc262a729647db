// The particle as a force on the grid.
//
// With Θ_i = 1 at the nodes inside the particle (σ_i > σ_p) and g the jump function,
//     f_i = Σ_j (Θ_i − Θ_j) (−K_ij g(σ_j) + B_ij ∂τg(σ_j)).
// From the jump series to a Hermite step's forces is a chain of small matrix products. They run on
// real rows, one for the real and one for the imaginary part of each time derivative or stage.
#pragma once

#include <vector>

#include "server/core/grid/wave_operator.hpp"
#include "server/core/kernels/dispatch.hpp"
#include "server/core/source/jump_series.hpp"

namespace rwz {

/// Holds scratch space, so it serves one thread. The grid must outlive it.
template <class Real>
class ParticleForce {
 public:
  explicit ParticleForce(const WaveOperator<Real>& grid) : grid_(grid) {}

  /// f itself, with the particle at this cut.
  StageForces<Real> at(int cut, const JumpSeries<Real>& jumps);

  /// The forces of each stage of a step. A null `start` leaves that end out.
  StageForces<Real> for_step(int cut, const HermiteRule<Real>& rule, Real step,
                             const JumpSeries<Real>* start, const JumpSeries<Real>& end);

 private:
  void set_cut(int cut);
  /// Leaves f and its first `count` − 1 time derivatives in derivatives_.
  void differentiate(const JumpSeries<Real>& jumps, int count);
  void add_stages(const HermiteRule<Real>& rule, Real step, bool at_start);
  [[nodiscard]] StageForces<Real> gather(const std::vector<Real>& rows, int count) const;

  const WaveOperator<Real>& grid_;
  const kernels::Table<Real>& table_ = kernels::best<Real>();
  int cut_ = 0;
  NodeRange stencil_;
  Coupling<Real> coupling_;
  int width_ = 0;                        // of a row: the coupling's nodes, padded for the kernels
  std::vector<Real> stiffness_, drift_;  // [j][i], with the factor Θ_i − Θ_j and K's sign
  std::vector<Real> powers_, weights_, jumps_, derivatives_, stages_;
};

}  // namespace rwz
