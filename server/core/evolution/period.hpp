// One period of a bound orbit's source, worked out once. The next period's is the same times the
// phase exp(−imΔφ). On a circular orbit the period is a single step.
#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <vector>

#include "server/core/evolution/discrete_mode.hpp"
#include "server/core/evolution/evolution.hpp"
#include "server/core/evolution/pace.hpp"
#include "server/core/evolution/period_slices.hpp"
#include "server/core/measure/signal.hpp"

namespace rwz {

template <class Real>
class Period {
 public:
  using Complex = std::complex<Real>;

  /// Steps are counted from the slice `origin`. `discrete` must outlive this. Without `orders`,
  /// every step has the resolution's.
  Period(DiscreteMode<Real>& discrete, long double origin, Slices slices, bool with_particle,
         const Monitor& monitor, const std::optional<StepOrders>& orders = {})
      : m_(discrete.mode().m),
        origin_(origin),
        step_(discrete.resolution().step),
        advance_(4 * slices.back() * step_ * discrete.orbit().azimuthal_frequency()),
        slices_(std::move(slices)) {
    sources_.reserve(steps());
    InstantQueue<Real> instants;
    const auto instant = [&](std::int64_t n) {
      return instants.next(discrete, n, steps(), [&](std::int64_t k) { return tau(k); });
    };
    Instant<Real> from = instant(0);
    for (std::int64_t n = 0; n < steps(); ++n) {
      report(monitor, {});
      Instant<Real> to = instant(n + 1);
      turns_.push_back(std::conj(from.rotation));
      leads_.push_back(static_cast<double>(
          from.point.phi - 4 * from.point.tau * discrete.orbit().azimuthal_frequency()));
      const int order = orders_.emplace_back(orders ? orders->lowest(from.point, to.point)
                                                    : discrete.resolution().order);
      sources_.push_back(discrete.source(from, to, step(n), order));
      if (with_particle) probes_.push_back(discrete.probe(from));
      auto& stepper = steppers_[{stride(n), order}];
      if (!stepper) stepper = discrete.stepper(step(n), order);
      stepper_of_.push_back(stepper.get());
      first_stages_.push_back(first_stages_.back() + (order + 1) / 2);
      from = std::move(to);
    }
  }

  [[nodiscard]] const Slices& slices() const { return slices_; }
  [[nodiscard]] std::int64_t steps() const { return static_cast<std::int64_t>(slices_.size()) - 1; }
  [[nodiscard]] long double tau(std::int64_t n) const {
    const std::int64_t slice = n / steps() * slices_.back() + slices_[n % steps()];
    return origin_ + slice * step_;
  }
  [[nodiscard]] long double step(std::int64_t n) const { return stride(n) * step_; }
  [[nodiscard]] Stepper<Real>& stepper(std::int64_t n) { return *stepper_of_[n % steps()]; }
  /// For n up to steps(): how many stages come before step n.
  [[nodiscard]] size_t stages_before(std::int64_t n) const { return first_stages_[n]; }
  [[nodiscard]] int order(std::int64_t n) const { return orders_[n % steps()]; }

  /// The phase of the source during step n, relative to the first period.
  [[nodiscard]] Complex phase(std::int64_t n) const {
    const std::int64_t periods = n / steps();
    return periods == 0 ? 1 : Complex(rotation(m_, periods * advance_));
  }

  /// On a slice of the first period: exp(imφ), and how far φ is ahead of Ω_φ times 4τ.
  [[nodiscard]] Complex turn(std::int64_t n) const { return turns_[n]; }
  [[nodiscard]] double lead(std::int64_t n) const { return leads_[n]; }

  /// From slice n to slice n + 1.
  void advance(std::int64_t n, State<Real>& state) {
    apply_step(stepper(n), sources_[n % steps()], phase(n), state);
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
  [[nodiscard]] int stride(std::int64_t n) const {
    return slices_[n % steps() + 1] - slices_[n % steps()];
  }

  int m_;
  long double origin_, step_, advance_;
  Slices slices_;
  std::vector<Complex> turns_;
  std::vector<double> leads_;
  std::vector<StepSource<Real>> sources_;
  std::vector<Probe<Real>> probes_;
  std::vector<int> orders_;
  std::vector<size_t> first_stages_{0};
  std::map<std::pair<int, int>, std::unique_ptr<Stepper<Real>>> steppers_;  // by stride and order
  std::vector<Stepper<Real>*> stepper_of_;
};

}  // namespace rwz
