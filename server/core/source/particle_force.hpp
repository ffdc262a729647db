// The particle as a force on the grid.
//
// With Θ_i = 1 at the nodes inside the particle (σ_i > σ_p) and g the jump function,
//     f_i = Σ_j (Θ_i − Θ_j) (−K_ij g(σ_j) + B_ij ∂τg(σ_j)).
// That lets each node see its own side's field. An element's damping D is the exception, and sees
// the outer field from every node, which takes Θ_i Σ_j D_ij ∂τg(σ_j) from f_i. Its force then stays
// orthogonal to all smooth fields, and so makes no waves.
//
// From the jump series to a Hermite step's forces is a chain of small real matrix products. Each
// node has a row, with the real and the imaginary part of every time derivative or stage.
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

  /// The forces of each stage of a step. A null `start` leaves that end out. The jump series must
  /// have a time derivative for each stage.
  StageForces<Real> for_step(int cut, int order, Real step, const JumpSeries<Real>* start,
                             const JumpSeries<Real>& end);

 private:
  using Word = kernels::Word<Real>;
  using Rows = std::vector<Word>;

  void set_cut(int cut);
  void set_step(int order, Real step);
  /// Leaves f and its first `count` − 1 time derivatives in derivatives_.
  void differentiate(const JumpSeries<Real>& jumps, int count);
  [[nodiscard]] StageForces<Real> gather(const Rows& rows, int count) const;

  const WaveOperator<Real>& grid_;
  const kernels::Operations<Word>& operations_ = kernels::operations<Real>(kernels::best());
  int cut_ = 0;
  NodeRange stencil_, nodes_;
  Rows stiffness_, drift_, damping_;
  int order_ = 0;
  Real step_ = 0;
  Rows start_weights_, end_weights_;  // from the derivatives to the stages
  Rows places_, terms_, jumps_, derivatives_, stages_;
};

}  // namespace rwz
