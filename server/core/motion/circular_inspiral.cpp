// A quasi-circular inspiral, through the transition and the plunge. With w = uʳ and a prime for
// d/dr, its equations of motion are
//     L² = r² (1 + r² w w′)/(r − 3),    w = T L/(r² L′),    T = dL/dφ = −(32/5) ν v⁴ F(v).
// Iterated from w = 0 they give the one solution that has no eccentricity, as a series in
// ε = 80ν²/(r − 6)⁵. That serves until the transition, from where the motion is stepped.
#include <algorithm>
#include <cmath>
#include <utility>

#include "server/core/motion/circular_flux.hpp"
#include "server/core/motion/forced_motion.hpp"
#include "server/core/motion/geodesic.hpp"
#include "server/core/motion/inspiral_path.hpp"
#include "server/core/motion/slow_course.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

// The stepping starts at this ε, where so many iterations leave 1e-13 of r. Measure on the distance
// between two inspirals whose stepping starts at different ε.
constexpr double stepped_from = 1e-4;
constexpr int most_corrections = 6;
constexpr double last_stepped_radius = 1.45;
// The inspiral counts as adiabatic until r − 6 is this times ν^(2/5), which is ε = 1/3.
constexpr double transition_width = 3;

double departure(double mass_ratio, double r) {
  return 80 * mass_ratio * mass_ratio / std::pow(r - 6, 5);
}

Series<double> root_of(const Series<double>& x) { return x * x.inverse_root(1 / std::sqrt(x[0])); }

// One iteration, which takes two terms of the series. It sets L at the centre.
Series<double> corrected(const Series<double>& velocity, double radius, double mass_ratio,
                         const CircularFlux& flux, double& momentum) {
  Series<double> r(velocity.size(), radius);
  r[1] = 1;
  const Series<double> squared = r * r;
  const Series<double> lapse = (r + -2) / r;
  const Series<double> turning =
      root_of((squared * velocity * velocity.derivative() + 1) / (r + -3));  // L/r
  const Series<double> v =
      lapse * turning / root_of(velocity * velocity + lapse * (turning * turning + 1));
  const Series<double> square_of_v = v * v;
  momentum = turning[0] * radius;
  return square_of_v * square_of_v * flux.along(v) * turning * (-6.4 * mass_ratio) /
         (r * (turning * r).derivative());
}

MotionState slow_state(double r, double mass_ratio, const CircularFlux& flux) {
  const double needed = std::log(1e-17) / std::log(std::min(30 * departure(mass_ratio, r), 0.1));
  const int iterations = std::min(static_cast<int>(needed) + 1, most_corrections) + 1;
  MotionState state{r, 0, 0, 0};
  const std::function<void(const Series<double>&)> iterate = [&](const Series<double>& velocity) {
    state.velocity = velocity[0];
    if (velocity.size() > 1)
      iterate(corrected(velocity, r, mass_ratio, flux, state.angular_momentum));
  };
  iterate(Series<double>(2 * iterations + 1));
  return state;
}

// rΩ.
double orbital_speed(const MotionState& state) {
  return (1 - 2 / state.r) * state.angular_momentum / (state.r * state.energy());
}

double epicyclic_frequency(double r) { return std::sqrt(std::max(r - 6, 0.0)) / (r * r); }

class CircularInspiral final : public InspiralPath {
 public:
  CircularInspiral(double radius, double mass_ratio, double tolerance, const FluxSource& fluxes)
      : flux_(tolerance, fluxes) {
    facts_.mass_ratio = mass_ratio;
    facts_.flux_orbits = flux_.orbits();
    const double stepped = 6 + std::pow(departure(mass_ratio, 7) / stepped_from, 0.2);
    follow_slowly(std::max(radius, stepped), stepped);
    step_to_the_end();
    // The earlier part of the same motion leads up to a start within the transition.
    if (radius < stepped) move_origin(radius);
    facts_.first_frequency = frequency_of(stepped_or_slow(at_time(0).point.tau));
    const OrbitPoint end = at(last_slice(2 / plunge_origin)).point;
    const double lag = lag_at(end.time());
    facts_.duration = {static_cast<double>(end.time()), lag};
    facts_.phase = {static_cast<double>(end.phi), lag * fastest_turning(3, 0)};
    for (const Row& row : rows_) {
      if (row.state.r < 2) break;
      facts_.last_frequency = std::max(facts_.last_frequency, frequency_of(row.state));
      facts_.flux_error =
          std::max(facts_.flux_error, flux_.relative_error(orbital_speed(row.state)));
    }
  }

  [[nodiscard]] PathPoint at(long double tau) const override {
    if (tau >= stepped_tau_) return stepped_point(tau - stepped_tau_);
    // The radius moves so slowly that this settles quickly.
    long double t = 4 * tau;
    for (int pass = 0; pass < 20; ++pass) {
      const long double next = 4 * (tau - height(2 / slow_at(Slow::p, t)));
      if (std::abs(next - std::exchange(t, next)) < 1e-13L + 1e-18L * std::abs(t)) break;
    }
    PathPoint result = slow_point(t);
    result.point.tau = tau;
    return result;
  }

  [[nodiscard]] PathPoint at_time(long double t) const override {
    if (t <= stepped_time_) return slow_point(t);
    const Row& next = row_after(t);
    const auto miss = [&](long double since) { return stepped_point(since).point.time() - t; };
    const long double last = std::min<long double>(next.tau, last_outside_);
    const long double first = (&next - 1)->tau;
    return stepped_point(miss(last) <= 0    ? last
                         : miss(first) >= 0 ? first
                                            : zero_of(miss, first, last));
  }

  [[nodiscard]] Interval radii_at(double tau) const override {
    const auto r = static_cast<double>(at(tau).point.radius());
    return {r, r};
  }

  [[nodiscard]] long double last_slice(long double radius) const override {
    return stepped_tau_ + stepped_to(radius);
  }

  [[nodiscard]] double time_error_at(double t) const override { return lag_at(t); }
  [[nodiscard]] double phase_error_at(double t) const override {
    return lag_at(t) * fastest_turning(radius_near(t), 0);
  }

  [[nodiscard]] InspiralStage stage_at(double t) const override {
    InspiralStage stage{radius_near(t) - 6 > transition_width * std::pow(facts_.mass_ratio, 0.4)};
    if (!stage.adiabatic) return stage;
    const OrbitPoint point = at_time(t).point;
    stage.p = static_cast<double>(point.radius());
    stage.phase_phi = static_cast<double>(point.phi);
    stage.phase_r = static_cast<double>(radial_phase_at(t, stage.p));
    stage.frequency = std::pow(stage.p, -1.5);
    return stage;
  }

 private:
  // Its τ, t and phases count from the start of the stepping, and the state's own φ is zero.
  struct Row {
    double tau, t, radial_phase;
    long double phi;
    MotionState state;
  };

  static double frequency_of(const MotionState& state) { return orbital_speed(state) / state.r; }

  void follow_slowly(double first, double last) {
    const SlowRates rates = [&](double /*since*/, const Slow::Values& now, bool /*all*/) {
      const auto r = static_cast<double>(now[Slow::p]);
      const MotionState state = slow_state(r, facts_.mass_ratio, flux_);
      const double error = flux_.relative_error(orbital_speed(state));
      facts_.flux_error = std::max(facts_.flux_error, error);
      return Slow::Values{(1 - 2 / r) * state.velocity / state.energy(),
                          0,
                          frequency_of(state),
                          epicyclic_frequency(r),
                          error,
                          0};
    };
    const auto stride = [&](const Slow::Values& now) {
      return -slow_stride * (now[Slow::p] - 6) / rates(0, now, false)[Slow::p];
    };
    const double lead = inspiral_lead(first, facts_.mass_ratio);
    Slow::Values now{first};
    // A short panel keeps the digits of the phase near t = 0.
    for (long double t = 0; t > -lead;) {
      const long double length = -std::min<long double>(stride(now), lead);
      now = panels_.emplace_front(solve_panel(t, length, now, rates)).all_at(1);
      t += length;
    }
    now = {first};
    Extended t = 0;
    for (bool over = first <= last; !over;) {
      SlowPanel panel = solve_panel(t, std::min(stride(now), 10 * (t + lead)), now, rates);
      over =
          end_panel_at([&](const Slow::Values& own) { return own[Slow::p] - last; }, rates, panel);
      t += panel.length;
      now = panels_.emplace_back(std::move(panel)).all_at(1);
    }
    stepped_time_ = t;
    stepped_tau_ = t / 4 + height(2 / now[Slow::p]);
    stepped_start_ = now;
  }

  void advance(MotionState& state, double length) const {
    const Force torque = [this](double /*tau*/, const MotionState& now) {
      const double v = orbital_speed(now);
      return Push{.torque = -6.4 * facts_.mass_ratio * (v * v) * (v * v) * flux_.at(v) *
                            now.angular_momentum / (now.r * now.r * now.pace())};
    };
    move(state, torque, 0, length);
  }

  void step_to_the_end() {
    const auto first = static_cast<double>(stepped_start_[Slow::p]);
    Row row{0, 0, 0, 0, slow_state(first, facts_.mass_ratio, flux_)};
    rows_.push_back(row);
    while (row.state.r > last_stepped_radius) {
      const Row before = row;
      row.tau += motion_stride / row.state.rate_of_change();
      advance(row.state, row.tau - before.tau);
      if (!std::isfinite(row.state.r))
        throw NumericalFailure("the inspiral's motion is not finite");
      row.phi += std::exchange(row.state.phi, 0);
      row.t = row.state.r <= 2 ? HUGE_VAL
                               : static_cast<double>(4 * (row.tau + height(2.0L / first) -
                                                          height(2.0L / row.state.r)));
      if (row.state.r > 6) row.radial_phase += radial_gain(before, row.t, row.state.r);
      rows_.push_back(row);
    }
    last_outside_ = stepped_to(2 + 1e-12L);
  }

  // By the trapezoidal rule, as r hardly changes in one step.
  static double radial_gain(const Row& row, double t, double r) {
    return (t - row.t) * (epicyclic_frequency(row.state.r) + epicyclic_frequency(r)) / 2;
  }

  void move_origin(double radius) {
    const OrbitPoint origin = stepped_point(stepped_to(radius)).point;
    const long double t = origin.time();
    const Slow::Values shift{0, 0, origin.phi, radial_phase_at(t, radius), lag_at(t), 0};
    for (size_t member = 0; member < shift.size(); ++member) {
      stepped_start_.at(member) -= shift.at(member);
      for (SlowPanel& panel : panels_) panel.terms.at(member)[0] -= shift.at(member);
    }
    for (SlowPanel& panel : panels_) panel.from -= t;
    stepped_time_ -= t;
    stepped_tau_ -= t / 4;
  }

  [[nodiscard]] long double slow_at(Slow::Member member, long double t) const {
    const SlowPanel& panel = panels_[panel_index(panels_, t)];
    // A guess at a time may lie a little beyond the last panel.
    return panel.at(member, std::clamp(panel.place(t), Extended(-1), Extended(1)));
  }

  [[nodiscard]] PathPoint slow_point(long double t) const {
    const long double r = slow_at(Slow::p, t);
    return {{t / 4 + height(2 / r), 2 / r, 0, slow_at(Slow::phase_phi, t)}, r / std::sqrt(r - 3)};
  }

  [[nodiscard]] std::pair<const Row*, MotionState> stepped_state(long double since) const {
    since = std::clamp<long double>(since, 0, rows_.back().tau);
    const Row& row = *std::prev(std::ranges::upper_bound(rows_, since, {}, &Row::tau));
    MotionState state = row.state;
    advance(state, static_cast<double>(since - row.tau));
    return {&row, state};
  }

  [[nodiscard]] PathPoint stepped_point(long double since) const {
    const auto [row, state] = stepped_state(since);
    return {{stepped_tau_ + since, 2.0L / state.r, state.velocity,
             stepped_start_[Slow::phase_phi] + row->phi + state.phi},
            state.angular_momentum};
  }

  [[nodiscard]] MotionState stepped_or_slow(long double tau) const {
    if (tau >= stepped_tau_) return stepped_state(tau - stepped_tau_).second;
    return slow_state(static_cast<double>(at(tau).point.radius()), facts_.mass_ratio, flux_);
  }

  [[nodiscard]] long double stepped_to(long double radius) const {
    const auto next = std::partition_point(rows_.begin() + 1, rows_.end() - 1,
                                           [&](const Row& row) { return row.state.r > radius; });
    if (next->state.r >= radius) return next->tau;
    if (std::prev(next)->state.r <= radius) return std::prev(next)->tau;
    return zero_of([&](long double since) { return stepped_state(since).second.r - radius; },
                   std::prev(next)->tau, next->tau);
  }

  // For a time after the stepping starts. It is never the first row.
  [[nodiscard]] const Row& row_after(long double t) const {
    return *std::partition_point(rows_.begin() + 1, rows_.end() - 1,
                                 [&](const Row& row) { return row.t < t - stepped_time_; });
  }

  [[nodiscard]] double radius_near(double t) const {
    return t <= stepped_time_ ? static_cast<double>(slow_at(Slow::p, t)) : row_after(t).state.r;
  }

  [[nodiscard]] long double radial_phase_at(long double t, double r) const {
    if (t <= stepped_time_) return slow_at(Slow::phase_r, t);
    const Row& row = *(&row_after(t) - 1);
    return stepped_start_[Slow::phase_r] + row.radial_phase +
           radial_gain(row, static_cast<double>(t - stepped_time_), r);
  }

  [[nodiscard]] double lag_at(long double t) const {
    if (t <= stepped_time_) return static_cast<double>(std::abs(slow_at(Slow::lag, t)));
    const long double since = std::min(t - stepped_time_, 4 * last_outside_);
    const double error =
        std::max(flux_.relative_error(orbital_speed(rows_.front().state)), flux_.relative_error(1));
    return static_cast<double>(abs(stepped_start_[Slow::lag] + since * error));
  }

  CircularFlux flux_;
  SlowPanels panels_;
  long double stepped_time_ = 0, stepped_tau_ = 0;  // where the stepping starts
  Slow::Values stepped_start_{};
  std::vector<Row> rows_;
  long double last_outside_ = 0;  // like the rows' τ
};

}  // namespace

std::shared_ptr<const InspiralPath> circular_inspiral(double radius, double mass_ratio,
                                                      double tolerance, const FluxSource& fluxes) {
  return std::make_shared<CircularInspiral>(radius, mass_ratio, tolerance, fluxes);
}

}  // namespace rwz
