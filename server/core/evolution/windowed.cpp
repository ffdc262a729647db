#include "server/core/evolution/windowed.hpp"

#include <algorithm>
#include <type_traits>
#include <utility>

#include "rwz/limits.hpp"
#include "server/core/evolution/discrete_mode.hpp"
#include "server/core/evolution/step_control.hpp"
#include "server/core/measure/signal.hpp"

namespace rwz {
namespace {

// ∂r²Ψ is itself interpolated from the other channels, so a piece needs two margins.
constexpr ptrdiff_t piece_margin = 2 * signal_margin;

void drop_samples_before(double tau, size_t channels, Signal& signal) {
  const ptrdiff_t count =
      std::ranges::upper_bound(signal.tau, tau) - signal.tau.begin() - piece_margin;
  if (count <= 0) return;
  signal.tau.erase(signal.tau.begin(), signal.tau.begin() + count);
  signal.values.erase(signal.values.begin(), signal.values.begin() + count * channels);
}

template <class Real>
class Windowed final : public WindowedEvolution {
 public:
  Windowed(ModeOptions options, Resolution resolution, const WindowedStart& start)
      : options_(std::move(options)),
        discrete_(options_.orbit, options_.mode, std::move(resolution)),
        control_(options_, discrete_.resolution()),
        tau_(discrete_.resolution().span.from),
        now_(discrete_.instant(tau_)),
        state_(first_state(start)) {}

  void skip_to(double tau, const Monitor& monitor) override {
    while (tau_ < tau) {
      step(monitor);
      if (boundary_.tau.size() > 8 * piece_margin) forget_before(std::min(tau_, tau));
    }
    forget_before(tau);
  }

  Trial advance(double last, size_t most_steps, const Monitor& monitor) override {
    const std::vector<double>& slices = boundary_.tau;
    const auto beyond = [&](double tau) {
      return slices.end() - std::ranges::upper_bound(slices, tau);
    };
    while (beyond(last) < piece_margin) {
      step(monitor);
      if (slices.size() == most_steps + 2 * piece_margin)
        last = std::min(last, slices[most_steps + piece_margin - 1]);
    }
    Trial trial = begin_trial();
    trial.last = last;
    trial.solution.boundary = boundary_;
    if (std::ssize(particle_.tau) > piece_margin) trial.solution.particle = particle_;
    complete_solution(options_, trial.solution.settings, trial.solution);
    forget_before(last);
    return trial;
  }

  Trial snapshot(double tau, const Monitor& monitor) override {
    while (tau_ + next_length() <= tau) {
      step(monitor);
      forget_before(tau_);
    }
    Trial trial = begin_trial();
    trial.solution.slice = discrete_.slice(state_, now_, tau);
    return trial;
  }

 private:
  [[nodiscard]] State<Real> first_state(const WindowedStart& start) const {
    const auto& [worldline, point] = start.forerunner;
    const std::complex<Extended> turn = rotation(options_.mode.m, now_.point.phi - point.phi);
    GridState state = start.state.nodes.empty() ? steady_state_of(start.forerunner) : start.state;
    for (auto* values : {&state.state.psi, &state.state.pi}) {
      for (std::complex<Extended>& value : *values) value *= turn;
    }
    return discrete_.adopt(state, now_);
  }

  // On this very grid, and with a step that is too short to leave an error.
  [[nodiscard]] GridState steady_state_of(const Forerunner& circle) const {
    Resolution resolution = discrete_.resolution();
    resolution.order = limits::max_order;
    resolution.step = 1e-3;
    DiscreteMode<Real> steady(Orbit(circle.worldline), options_.mode, resolution);
    return grid_state(steady.grid(), resolution.degree,
                      steady.steady_state(steady.instant(circle.point.tau)));
  }

  [[nodiscard]] Trial begin_trial() const {
    Trial trial;
    trial.first = reached_;
    trial.solution.settings =
        settings_of(discrete_.resolution(), steps_, !std::is_same_v<Real, double>);
    trial.solution.settings.step = shortest_;
    return trial;
  }

  void forget_before(double tau) {
    reached_ = tau;
    drop_samples_before(tau, boundary_channels, boundary_);
    drop_samples_before(tau, particle_channels, particle_);
  }

  double next_length() {
    if (!ahead_.empty()) return length_;
    if (const double length = control_.next(tau_); length != length_) {
      stepper_ = discrete_.stepper(length_ = length);
      shortest_ = steps_ == 0 ? length : std::min(shortest_, length);
    }
    std::array<long double, StepControl::run> slices{};
    for (int k = 0; k < StepControl::run; ++k) slices[k] = tau_ + (k + 1) * length_;
    ahead_ = discrete_.instants(slices);
    std::ranges::reverse(ahead_);
    return length_;
  }

  void step(const Monitor& monitor) {
    const Interval& span = discrete_.resolution().span;
    report(monitor, {std::min((tau_ - span.from) / (span.to - span.from), 1.0)});
    tau_ += next_length();
    ++steps_;
    apply_step<Real>(*stepper_, discrete_.source(now_, ahead_.back(), length_), 1, state_);
    now_ = std::move(ahead_.back());
    ahead_.pop_back();
    boundary_.tau.push_back(tau_);
    record_boundary<Real>(state_, 1, boundary_.values);
    // The horizon's channels jump as a particle crosses it, so they cannot be interpolated.
    if (options_.orbit.course().falls_in)
      std::fill_n(boundary_.values.rbegin(), boundary_channels / 2, 0);
    if (!demands_of(options_).particle || now_.cut == static_cast<int>(discrete_.size())) return;
    particle_.tau.push_back(tau_);
    record_particle<Real>(discrete_.probe(now_), state_, 1, 1, particle_.values);
  }

  ModeOptions options_;
  DiscreteMode<Real> discrete_;
  StepControl control_;
  double tau_;
  Instant<Real> now_;
  State<Real> state_;
  std::vector<Instant<Real>> ahead_;  // the rest of the present run of steps, from its end
  std::unique_ptr<Stepper<Real>> stepper_;
  double length_ = 0, shortest_ = 0, steps_ = 0;
  double reached_ = 0;  // where the next piece starts
  Signal boundary_, particle_;
};

}  // namespace

std::unique_ptr<WindowedEvolution> start_windowed(const ModeOptions& options, Resolution resolution,
                                                  bool extended, const WindowedStart& start) {
  if (extended) return std::make_unique<Windowed<Extended>>(options, std::move(resolution), start);
  return std::make_unique<Windowed<double>>(options, std::move(resolution), start);
}

}  // namespace rwz
