// The evolution of arXiv:2306.13153: zero data, and as many steps as it takes. Its memory does not
// depend on their number.
#include <algorithm>
#include <cmath>
#include <type_traits>

#include "server/core/evolution/evolution.hpp"
#include "server/core/evolution/period.hpp"
#include "server/core/math/linear_algebra.hpp"

namespace rwz {
namespace {

std::int64_t reading_count(const ModeOptions& options) {
  const Demands::Readings readings = demands_of(options).readings;
  if (readings == Demands::Readings::at_samples) return options.sampling.count;
  return readings == Demands::Readings::at_times ? static_cast<std::int64_t>(options.times.size())
                                                 : 0;
}

OrbitPoint reading_point(const ModeOptions& options, std::int64_t index) {
  return demands_of(options).readings == Demands::Readings::at_times
             ? options.orbit.at_time(options.times[index])
             : options.orbit.at(options.sampling.at(index) / 4.0L);
}

template <class Real>
class Run {
 public:
  using Complex = std::complex<Real>;

  Run(const ModeOptions& options, const Resolution& resolution, const Monitor& monitor)
      : monitor_(monitor),
        span_(zero_data_span(options)),
        discrete_(options.orbit, options.mode, resolution),
        period_(discrete_, span_[0], even_slices(options.orbit, resolution),
                demands_of(options).particle, monitor),
        state_(discrete_.size()) {
    window_.boundary.errors.resize(boundary_channels);
    if (demands_of(options).particle) window_.particle.errors.resize(particle_channels);
  }

  [[nodiscard]] std::int64_t steps() const { return n_; }

  // Averaged over the period that ends at the given slice, or just after it.
  Fluxes fluxes_at(long double tau) {
    const std::int64_t last = std::max(step_before(tau), period_.steps() - 1);
    record(last - period_.steps() + 1, last);
    return mean_fluxes(discrete_.mode(), window_.boundary);
  }

  std::vector<SlicePoint> slice_at(long double tau) {
    advance_to(step_before(tau));
    return discrete_.slice(state_, discrete_.instant(period_.tau(n_)), tau);
  }

  // Interpolates between the steps round the point. Points must come in order.
  Reading reading_at(const OrbitPoint& point) {
    const std::int64_t first =
        std::max<std::int64_t>(step_before(point.tau) + 1 - signal_margin, 0);
    record(first, first + 2 * signal_margin - 1);
    const std::complex<double> turn(rotation(discrete_.mode().m, point.phi));
    const auto measure = [&](Signal& signal) {
      signal.tau.clear();
      for (size_t k = 0; k < signal.samples(); ++k) {
        signal.tau.push_back(static_cast<double>(period_.tau(first + k) - point.tau));
      }
      Channels values = signal_at(discrete_.orbit(), signal, 0);
      if (signal.channels() == particle_channels) {
        add_second_derivative(discrete_.orbit(), discrete_.mode(), point,
                              signal_rate(discrete_.orbit(), signal, 0), values.data());
      }
      std::vector<Measured> result;
      for (size_t c = 0; c < signal.channels(); ++c) result.push_back({values[c] * turn});
      return result;
    };
    return make_reading(point, measure(window_.boundary), measure(window_.particle));
  }

 private:
  [[nodiscard]] std::int64_t step_before(long double tau) const {
    return static_cast<std::int64_t>((tau - span_[0]) / discrete_.resolution().step + 1e-9L);
  }

  // Leaves the samples of slices `first` to `last` in the window.
  void record(std::int64_t first, std::int64_t last) {
    const auto held = static_cast<std::int64_t>(window_.boundary.samples());
    const std::int64_t dropped = std::min(first - window_first_, held);
    for (Signal* signal : {&window_.boundary, &window_.particle}) {
      signal->values.erase(signal->values.begin(),
                           signal->values.begin() + dropped * signal->channels());
    }
    window_first_ = first;
    for (std::int64_t n = first + held - dropped; n <= last; ++n) {
      advance_to(n);
      period_.record(n, state_, window_);
    }
  }

  void advance_to(std::int64_t target) {
    if (squaring_pays(target - n_)) leap_to(target);
    for (; n_ < target; ++n_) {
      const long double done = (period_.tau(n_) - span_[0]) / (span_[1] - span_[0] + 1);
      report(monitor_, {std::min(static_cast<double>(done), 1.0)});
      period_.advance(n_, state_);
      if (!isfinite(std::norm(state_.psi.front()))) {
        throw NumericalFailure("the evolution went non-finite: the scheme is unstable here");
      }
    }
  }

  // On one small dense grid a squaring costs as much as a few hundred steps. The size keeps the
  // time between two chances to cancel short.
  [[nodiscard]] bool squaring_pays(std::int64_t steps) const {
    const Resolution& resolution = discrete_.resolution();
    return resolution.grid == GridKind::chebyshev && period_.steps() == 1 &&
           resolution.nodes <= (std::is_same_v<Real, double> ? 200 : 100) &&
           steps > 100L * resolution.nodes;
  }

  // The step is linear, so the distance from the steady state evolves by a power of its matrix.
  void leap_to(std::int64_t target) {
    const size_t size = discrete_.size();
    Columns<Real> matrix;
    for (size_t k = 0; k < 2 * size; ++k) {
      State<Real> unit(size);
      (k < size ? unit.psi : unit.pi)[k % size] = 1;
      period_.stepper(0).advance(unit, {}, 0);
      std::vector<Real>& column = matrix.emplace_back();
      for (size_t i = 0; i < 2 * size; ++i) column.push_back(entry(unit, i).real());
    }
    State<Real> steady = discrete_.steady_state(discrete_.instant(period_.tau(0)));
    std::vector<Complex> junk;
    for (size_t i = 0; i < 2 * size; ++i) {
      junk.push_back(entry(state_, i) - entry(steady, i) * period_.phase(n_));
    }
    junk = apply_power(matrix, target - n_, junk);
    n_ = target;
    for (size_t i = 0; i < 2 * size; ++i)
      entry(state_, i) = junk[i] + entry(steady, i) * period_.phase(n_);
  }

  static Complex& entry(State<Real>& state, size_t i) {
    return i < state.psi.size() ? state.psi[i] : state.pi[i - state.psi.size()];
  }

  const Monitor& monitor_;
  std::array<long double, 2> span_;
  DiscreteMode<Real> discrete_;
  Period<Real> period_;
  State<Real> state_;
  std::int64_t n_ = 0;
  ModeSolution window_;
  std::int64_t window_first_ = 0;
};

}  // namespace

std::array<long double, 2> zero_data_span(const ModeOptions& options) {
  if (demands_of(options).fluxes) return {0, options.tau_max};
  const bool snapshot = demands_of(options).slice;
  const long double first = snapshot ? options.times.front() : reading_point(options, 0).tau;
  const long double last =
      snapshot ? first : reading_point(options, reading_count(options) - 1).tau;
  return {std::min(first - options.tau_max, 0.0L), last};
}

template <class Real>
Trial evolve_from_zero(const ModeOptions& options, const Resolution& resolution,
                       const Monitor& monitor,
                       const std::function<void(const OrbitPoint&, Reading)>& emit) {
  Run<Real> run(options, resolution, monitor);
  Trial trial;
  if (demands_of(options).fluxes) trial.solution.fluxes = run.fluxes_at(options.tau_max);
  if (demands_of(options).slice) trial.solution.slice = run.slice_at(options.times.front());
  for (std::int64_t index = 0; index < reading_count(options); ++index) {
    const OrbitPoint point = reading_point(options, index);
    emit(point, run.reading_at(point));
  }
  trial.solution.settings =
      settings_of(resolution, static_cast<double>(run.steps()), !std::is_same_v<Real, double>);
  return trial;
}

template Trial evolve_from_zero<double>(const ModeOptions&, const Resolution&, const Monitor&,
                                        const std::function<void(const OrbitPoint&, Reading)>&);
template Trial evolve_from_zero<Extended>(const ModeOptions&, const Resolution&, const Monitor&,
                                          const std::function<void(const OrbitPoint&, Reading)>&);

}  // namespace rwz
