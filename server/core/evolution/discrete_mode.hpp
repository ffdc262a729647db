// One mode on one grid: jump-corrected collocation, and the Hermite step across it.
//
// Θ_i is 1 at the nodes inside the particle, and g is the jump function; see particle_force.hpp.
// A node that lies exactly on the particle counts as outside. Through a step every Θ_i stays as it
// was at the start; afterwards a node that the particle has passed gains or loses (g, ∂τg). That is
// the time-jump correction of arXiv:2306.13153 summed to all orders, and needs no crossing time.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "server/core/grid/regrid.hpp"
#include "server/core/grid/resolution.hpp"
#include "server/core/measure/observables.hpp"
#include "server/core/source/mode_jumps.hpp"
#include "server/core/source/particle_force.hpp"

namespace rwz {

/// The particle and its jumps on one slice.
template <class Real>
struct Instant {
  OrbitPoint point;
  std::complex<Real> rotation;  ///< exp(−imφ)
  int cut;  ///< the first node inside the particle; the number of nodes once it has fallen in
  std::optional<JumpSeries<Real>> jumps;  ///< empty where no step needs them any more
};

/// All that the particle does in one step.
template <class Real>
struct StepSource {
  StageForces<Real> forces;
  int first_passed = 0;
  std::vector<std::array<std::complex<Real>, 2>> passed;  ///< what each node passed gains
};

/// One step. `factor` multiplies the source: it is the phase that whole periods add to it.
template <class Real>
void apply_step(Stepper<Real>& stepper, const StepSource<Real>& source, std::complex<Real> factor,
                State<Real>& state) {
  stepper.advance(state, source.forces, factor);
  for (size_t i = 0; i < source.passed.size(); ++i) {
    state.psi[source.first_passed + i] += source.passed[i][0] * factor;
    state.pi[source.first_passed + i] += source.passed[i][1] * factor;
  }
}

/// Serves one thread.
template <class Real>
class DiscreteMode {
 public:
  using Complex = std::complex<Real>;

  DiscreteMode(Orbit orbit, const Mode& mode, Resolution resolution);
  DiscreteMode(const DiscreteMode&) = delete;
  DiscreteMode& operator=(const DiscreteMode&) = delete;
  ~DiscreteMode() = default;

  [[nodiscard]] const Orbit& orbit() const { return orbit_; }
  [[nodiscard]] const Mode& mode() const { return mode_; }
  [[nodiscard]] const Resolution& resolution() const { return resolution_; }
  [[nodiscard]] const WaveOperator<Real>& grid() const { return *grid_; }
  [[nodiscard]] size_t size() const { return grid_->nodes().size(); }
  /// Here and in source(), `order` may be below the resolution's; zero stands for that.
  [[nodiscard]] std::unique_ptr<Stepper<Real>> stepper(long double step, int order = 0) const;

  [[nodiscard]] Instant<Real> instant(long double tau) const;
  /// Up to Lanes::count of them, which together take little longer than one. The slices must
  /// ascend.
  [[nodiscard]] std::vector<Instant<Real>> instants(std::span<const long double> slices) const;
  [[nodiscard]] StepSource<Real> source(const Instant<Real>& from, const Instant<Real>& to,
                                        long double step, int order = 0);
  [[nodiscard]] Probe<Real> probe(const Instant<Real>& instant) const;

  /// A state from another grid, on the slice of `instant`.
  [[nodiscard]] State<Real> adopt(const GridState& state, const Instant<Real>& instant) const;

  /// Steady orbits: the state that a step maps to itself, up to the orbit's phase.
  [[nodiscard]] State<Real> steady_state(const Instant<Real>& instant);

  /// The state in which all that is much faster than the step has settled to the present source.
  /// Starting from it excites no junk that a symmetric rule could not damp.
  [[nodiscard]] State<Real> settled_state(const Instant<Real>& instant, Stepper<Real>& stepper,
                                          long double step, int order);

  /// Ψ across the slice τ, from the state at an instant up to one step before it. The state on that
  /// slice goes to `kept`, unless that is null.
  [[nodiscard]] std::vector<SlicePoint> slice(State<Real> state, const Instant<Real>& instant,
                                              long double tau, GridState* kept = nullptr);

 private:
  [[nodiscard]] int cut_at(long double sigma) const;
  [[nodiscard]] bool has_source(int cut) const { return cut > 0 && cut < static_cast<int>(size()); }
  [[nodiscard]] Complex field_at(const State<Real>& state, const Instant<Real>& instant, Real sigma,
                                 bool inner) const;

  Orbit orbit_;
  Mode mode_;
  Resolution resolution_;
  ModeJumps<Real> jumps_;
  std::unique_ptr<WaveOperator<Real>> grid_;
  ParticleForce<Real> force_;
};

/// The instants of an evolution, one after another.
template <class Real>
class InstantQueue {
 public:
  /// The one on slice n of those that `slice` gives, up to `last`. n must rise by one each time.
  template <class Slice>
  Instant<Real> next(const DiscreteMode<Real>& discrete, std::int64_t n, std::int64_t last,
                     Slice slice) {
    if (taken_ == ready_.size()) {
      std::vector<long double> slices;
      for (; n <= last && slices.size() < Lanes::count; ++n) slices.push_back(slice(n));
      ready_ = discrete.instants(slices);
      taken_ = 0;
    }
    return std::move(ready_[taken_++]);
  }

 private:
  std::vector<Instant<Real>> ready_;
  size_t taken_ = 0;
};

}  // namespace rwz
