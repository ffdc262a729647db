// One period of a bound orbit's source, worked out once. The next period's is the same times the
// phase exp(−imΔφ). On a circular orbit the period is a single step.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "server/core/discrete_mode.hpp"
#include "server/core/evolution.hpp"
#include "server/core/signal.hpp"

namespace rwz {

template <class Real>
class Period {
 public:
  using Complex = std::complex<Real>;

  /// Steps are counted from the slice `origin`. `discrete` must outlive this.
  Period(DiscreteMode<Real>& discrete, long double origin, bool with_particle,
         const Monitor& monitor)
      : m_(discrete.mode().m), origin_(origin), step_(discrete.resolution().step) {
    const Orbit& orbit = discrete.orbit();
    const std::int64_t steps =
        orbit.kind() == OrbitKind::circular ? 1 : std::llround(orbit.tau_period() / step_);
    advance_ = 4 * steps * step_ * orbit.azimuthal_frequency();
    Instant<Real> from = discrete.instant(origin);
    for (std::int64_t n = 0; n < steps; ++n) {
      report(monitor, {});
      Instant<Real> to = discrete.instant(tau(n + 1));
      points_.push_back(from.point);
      turns_.emplace_back(rotation(-m_, from.point.phi));
      sources_.push_back(discrete.source(from, to, step_));
      if (with_particle) probes_.push_back(discrete.probe(from));
      from = std::move(to);
    }
    stepper_ = discrete.stepper(step_);
  }

  [[nodiscard]] std::int64_t steps() const { return static_cast<std::int64_t>(sources_.size()); }
  [[nodiscard]] long double tau(std::int64_t n) const { return origin_ + n * step_; }
  [[nodiscard]] const std::vector<OrbitPoint>& points() const { return points_; }
  [[nodiscard]] Stepper<Real>& stepper() { return *stepper_; }

  /// The phase of the source during step n, relative to the first period.
  [[nodiscard]] Complex phase(std::int64_t n) const {
    const std::int64_t periods = n / steps();
    return periods == 0 ? 1 : Complex(rotation(m_, periods * advance_));
  }

  /// From slice n to slice n + 1.
  void advance(std::int64_t n, State<Real>& state) {
    apply_step(*stepper_, sources_[n % steps()], phase(n), state);
  }

  /// Appends the state on slice n to the signals, turning with the particle.
  void record(std::int64_t n, const State<Real>& state, ModeSolution& out) const {
    const Complex factor = phase(n);
    const Complex turn = turns_[n % steps()] * std::conj(factor);
    record_boundary(state, turn, out.boundary.values);
    if (!probes_.empty())
      record_particle(probes_[n % steps()], state, factor, turn, out.particle.values);
  }

 private:
  int m_;
  long double origin_, step_, advance_;
  std::vector<OrbitPoint> points_;
  std::vector<Complex> turns_;
  std::vector<StepSource<Real>> sources_;
  std::vector<Probe<Real>> probes_;
  std::unique_ptr<Stepper<Real>> stepper_;
};

}  // namespace rwz
