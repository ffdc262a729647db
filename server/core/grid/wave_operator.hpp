// The wave equation on a grid, with Π = ∂τΨ and a diagonal mass matrix:
//     M Π′ = −K Ψ + B Π + f.
// The operator knows nothing of the particle or of m: they enter through the force f alone.
#pragma once

#include <array>
#include <complex>
#include <memory>
#include <span>
#include <vector>

#include "server/core/grid/hermite_rule.hpp"

namespace rwz {

template <class Real>
struct State {
  explicit State(size_t nodes = 0) : psi(nodes), pi(nodes) {}
  std::vector<std::complex<Real>> psi, pi;
};

struct NodeRange {
  int first = 0;
  int count = 0;
};

/// The part of K and B, row by row, that holds every entry linking the two sides of a cut.
template <class Real>
struct Coupling {
  NodeRange nodes;
  std::vector<Real> stiffness, drift;
  std::vector<Real> damping = {};  ///< the part of `drift` that is not in the equation, if any
};

/// The forces of one step, on the nodes of one Coupling: for each node, a value for each stage.
template <class Real>
struct StageForces {
  NodeRange nodes;
  std::vector<std::complex<Real>> values;
};

/// Of each stage of a step, Ψ plus its increment over its gain: at infinity and at the horizon.
/// They drive any further equation that is to be stepped along with the field.
template <class Real>
using BoundaryStages = std::vector<std::array<std::complex<Real>, 2>>;

/// Hermite steps of one rule and size. Holds scratch space, so it serves one thread; it must not
/// outlive its operator.
template <class Real>
class Stepper {
 public:
  virtual ~Stepper() = default;
  /// One step under `forces` times `factor`.
  virtual void advance(State<Real>& state, const StageForces<Real>& forces,
                       std::complex<Real> factor) = 0;
  /// Those of the latest step.
  [[nodiscard]] const BoundaryStages<Real>& boundary_stages() const { return boundary_stages_; }

 protected:
  BoundaryStages<Real> boundary_stages_;
};

/// Holds scratch space, so it serves one thread. A cut c lies between nodes c − 1 and c, for 0 < c
/// < nodes().size().
template <class Real>
class WaveOperator {
 public:
  using Complex = std::complex<Real>;
  virtual ~WaveOperator() = default;

  /// σ, ascending from 0 to 1.
  [[nodiscard]] virtual std::span<const Real> nodes() const = 0;
  /// The nodes whose polynomial represents the field at the cut.
  [[nodiscard]] virtual NodeRange stencil(int cut) const = 0;
  [[nodiscard]] virtual Coupling<Real> coupling(int cut) const = 0;
  /// (shift² M − shift B + K)⁻¹ f, for a force on the nodes of one Coupling.
  [[nodiscard]] virtual std::vector<Complex> respond(Complex shift,
                                                     const StageForces<Real>& force) const = 0;
  [[nodiscard]] virtual std::unique_ptr<Stepper<Real>> stepper(const HermiteRule<Real>& rule,
                                                               Real step) const = 0;
};

}  // namespace rwz
