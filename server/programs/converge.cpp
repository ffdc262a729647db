// The error of a scheme against one of its settings, measured from the automatic solution.
#include <algorithm>
#include <boost/math/statistics/linear_regression.hpp>
#include <cmath>

#include "rwz/errors.hpp"
#include "server/programs/job_size.hpp"
#include "server/programs/orbit_program.hpp"

namespace rwz::server {
namespace {

using Spec = v1::ConvergeSpec;
constexpr double reference_tolerance = 1e-12;

std::vector<double> default_values(Spec::Setting setting, const Request& request,
                                   const Orbit& orbit) {
  const GridKind grid = request.scheme.grid.value_or(GridKind::elements);
  if (setting == Spec::SETTING_JUMPS) return {2, 3, 4, 5, 6, 7, 8, 9, 10, 11};
  if (setting == Spec::SETTING_TAU_MAX) return {25, 50, 100, 200, 400};
  if (setting == Spec::SETTING_NODES) {
    if (grid == GridKind::elements) return {4, 5, 6, 7, 8, 9, 10, 12};
    return grid == GridKind::chebyshev ? std::vector<double>{20, 30, 40, 50, 60, 70, 89}
                                       : std::vector<double>{100, 200, 400, 800};
  }
  // From zero data the steps must follow the junk too, so the study stays near the scheme's own.
  if (request.from_zero() && request.scheme.step) {
    const double step = *request.scheme.step;
    return {2.5 * step, 2 * step, 1.5 * step, step, step / 2};
  }
  const int highest = std::max(1, request.highest_m);
  // About a third of a radian of the fastest mode for each order of the rule. High orders would
  // reach round-off within two halvings of that, so they start from twice as much.
  const int order = request.scheme.order.value_or(4);
  const double longest =
      round_down(order * (order < 8 ? 1 : 2) / (12 * (highest + 2) * typical_frequency(orbit)));
  return {longest, longest / 2, longest / 4, longest / 8, longest / 16};
}

// How the error may fall with a setting.
enum class Law { power, exponential, either };

// A spectral grid converges exponentially, until the jumps that are left uncorrected make that a
// power on a single Chebyshev domain.
Law law_of(Spec::Setting setting, GridKind grid) {
  if (setting == Spec::SETTING_JUMPS) return Law::exponential;
  if (setting != Spec::SETTING_NODES) return Law::power;
  return grid == GridKind::elements    ? Law::exponential
         : grid == GridKind::chebyshev ? Law::either
                                       : Law::power;
}

struct Slope {
  double value;
  std::optional<double> error;  // how far the slopes between neighbours stray from it
  double r_squared;
};

Slope slope_of(const std::vector<double>& x, const std::vector<double>& y) {
  const auto [offset, value, r_squared] =
      boost::math::statistics::simple_ordinary_least_squares_with_R_squared(x, y);
  Slope slope{value, {}, r_squared};
  for (size_t k = 1; k < x.size() && x.size() > 2; ++k) {
    slope.error =
        std::max(slope.error.value_or(0), std::abs((y[k] - y[k - 1]) / (x[k] - x[k - 1]) - value));
  }
  return slope;
}

// The slopes of ln(error), over the points at which the error is still falling.
v1::ConvergenceFit fit_errors(std::vector<v1::ConvergencePoint> points, bool finer_is_smaller,
                              Law law) {
  std::sort(points.begin(), points.end(), [&](const auto& a, const auto& b) {
    return finer_is_smaller ? a.value() > b.value() : a.value() < b.value();
  });
  // Where the last points level off, another error has taken over; it bends the ones before them
  // too.
  double plateau = 0;
  const size_t count = points.size();
  if (count >= 3 && points[count - 1].relative_error() > points[count - 2].relative_error() / 2) {
    plateau = points[count - 1].relative_error();
  }
  std::vector<double> x;
  std::vector<double> minus_values;
  std::vector<double> y;
  for (const v1::ConvergencePoint& point : points) {
    const double place = std::log(point.value()) * (finer_is_smaller ? 1 : -1);
    const bool no_digit_right = point.relative_error() > 0.5;
    if (no_digit_right || point.relative_error() <= 10 * std::max(plateau, point.floor()) ||
        (!x.empty() && place == x.back()))
      continue;
    x.push_back(place);
    minus_values.push_back(-point.value());
    y.push_back(std::log(point.relative_error()));
  }
  v1::ConvergenceFit fit;
  fit.set_fitted_points(static_cast<int>(x.size()));
  if (x.size() < 2) return fit;
  const Slope order = slope_of(x, y);
  const Slope rate = slope_of(minus_values, y);
  fit.set_order(order.value);
  if (order.error) fit.set_order_error(*order.error);
  if (law == Law::power ||
      (law == Law::either && (x.size() < 3 || order.r_squared > rate.r_squared)))
    return fit;
  fit.set_rate(rate.value);
  // Such errors fall in uneven steps, so the slope between two neighbours says little.
  const auto freedom = static_cast<double>(x.size() - 2);
  if (freedom > 0 && rate.r_squared > 0)
    fit.set_rate_error(std::abs(rate.value) *
                       std::sqrt(std::max(1 / rate.r_squared - 1, 0.0) / freedom));
  return fit;
}

class ConvergeProgram final : public Program {
 public:
  explicit ConvergeProgram(const v1::JobSpec& spec)
      : orbit_(resolve_orbit(spec.orbit())),
        setting_(spec.converge().vary()),
        goal_(spec.converge().quantity() == Spec::QUANTITY_PARTICLE ? Goal::particle
                                                                    : Goal::fluxes),
        request_(with_defaults(spec)) {
    if (orbit_.orbit.course().shift.any())
      throw InvalidInput("a convergence study takes no initial phases");
    require_range("vary", setting_, Spec::SETTING_NODES, Spec::SETTING_TAU_MAX);
    require_range("quantity", spec.converge().quantity(), 0, Spec::QUANTITY_PARTICLE);
    require_at_most("values", spec.converge().values_size(), max_listed_values);
    if (request_.modes.empty()) throw InvalidInput("a convergence study needs --lmax or --mode");
    values_.assign(spec.converge().values().begin(), spec.converge().values().end());
    if (values_.empty()) values_ = default_values(setting_, request_, orbit_.orbit);
    for (const double value : values_) {
      require_range("values", value, 1e-6, 1e8);
      const bool whole = setting_ == Spec::SETTING_NODES || setting_ == Spec::SETTING_JUMPS;
      if (whole && value != std::floor(value))
        refuse("values", value, "nodes and jumps are whole numbers");
    }
  }

  [[nodiscard]] v1::Header header() const override {
    return make_header("converge", request_, &orbit_);
  }

  [[nodiscard]] Workload workload() const override {
    Workload total{.units = static_cast<std::int64_t>(task_count())};
    for (size_t point = 0; point <= values_.size(); ++point)
      total.add(modes_workload(request_.modes,
                               [&](const Mode& mode) { return mode_request(point, mode); }));
    return total;
  }

  v1::Summary run(Run& run) const override {
    const auto task = [&](size_t index) {
      const size_t modes = request_.modes.size();
      return mode_request(index / modes, request_.modes[index % modes]);
    };
    ModeQueue queue(run, task_count(), task);
    TaskList tasks(run, task_count(), [&](size_t index) { return seconds_of(task(index)); });
    const auto measure = [&](bool from_zero, bool& cached) {
      std::vector<Measured> values(goal_ == Goal::fluxes ? 1 : 0);
      for (const Mode& mode : request_.modes) {
        cached = add_mode(queue, mode, from_zero, values) && cached;
        tasks.advance();
      }
      return values;
    };
    bool unused = true;
    const std::vector<Measured> reference = measure(false, unused);
    std::vector<v1::ConvergencePoint> points;
    for (const double value : values_) {
      bool cached = true;
      v1::Event event;
      v1::ConvergencePoint& point = *event.mutable_convergence_point();
      point = compare(measure(request_.from_zero(), cached), reference);
      point.set_value(value);
      point.set_cached(cached);
      points.push_back(point);
      run.emit(std::move(event));
    }
    v1::Event event;
    v1::ConvergenceFit& fit = *event.mutable_convergence_fit() =
        fit_errors(points, setting_ == Spec::SETTING_STEP,
                   law_of(setting_, request_.scheme.grid.value_or(GridKind::elements)));
    fit.set_vary(std::array{"", "nodes", "jumps", "step", "tau_max"}.at(setting_));
    fit.set_quantity(goal_ == Goal::fluxes ? "flux" : "particle");
    run.emit(std::move(event));
    return Verdict().summary(request_);
  }

 private:
  static v1::JobSpec with_defaults(v1::JobSpec spec) {
    v1::Numerics& numerics = *spec.mutable_numerics();
    const Spec::Setting vary = spec.converge().vary();
    if (vary == Spec::SETTING_STEP && !numerics.has_order()) numerics.set_order(4);
    if (vary == Spec::SETTING_TAU_MAX && numerics.initial_data() == v1::INITIAL_DATA_STEADY) {
      throw InvalidInput("a study of tau_max needs zero initial data");
    }
    if (vary == Spec::SETTING_TAU_MAX) numerics.set_initial_data(v1::INITIAL_DATA_ZERO);
    return spec;
  }

  [[nodiscard]] size_t task_count() const { return request_.modes.size() * (values_.size() + 1); }

  // Point 0 is the reference, and the values follow.
  [[nodiscard]] ModeRequest mode_request(size_t point, const Mode& mode) const {
    ModeRequest result = request_.mode_request(orbit_, mode, goal_);
    ModeOptions& options = result.options;
    if (point == 0) {
      options = {.orbit = options.orbit,
                 .mode = options.mode,
                 .goal = goal_,
                 .tolerance = reference_tolerance};
      return result;
    }
    const double value = values_[point - 1];
    if (setting_ == Spec::SETTING_NODES) options.scheme.nodes = static_cast<int>(value);
    if (setting_ == Spec::SETTING_JUMPS) options.scheme.jumps = static_cast<int>(value);
    if (setting_ == Spec::SETTING_STEP) options.scheme.step = value;
    if (setting_ == Spec::SETTING_TAU_MAX) options.tau_max = value;
    if (request_.from_zero() && goal_ == Goal::particle) options.times = {0};
    return result;
  }

  // Adds to the one flux, or appends both limits of Ψ. Returns whether the mode was cached.
  bool add_mode(ModeQueue& queue, const Mode& mode, bool from_zero,
                std::vector<Measured>& values) const {
    Reading reading;
    const ModeQueue::ReadingSink keep = [&](std::span<const Reading> readings) {
      reading = readings.front();
    };
    const SolvedMode solved = queue.next(from_zero && goal_ == Goal::particle ? keep : nullptr);
    if (goal_ == Goal::fluxes) {
      const Fluxes& fluxes = solved.solution.fluxes;
      values[0].value += fluxes.energy_inf.value + fluxes.energy_hor.value;
      values[0].error += fluxes.energy_inf.error + fluxes.energy_hor.error;
      return solved.cached;
    }
    if (!from_zero) {
      reading = read(orbit_.orbit, {mode.field, mode.l, std::abs(mode.m)}, solved.solution,
                     orbit_.orbit.at_time(0));
    }
    values.insert(values.end(), {reading.inner.psi, reading.outer.psi});
    return solved.cached;
  }

  static v1::ConvergencePoint compare(const std::vector<Measured>& values,
                                      const std::vector<Measured>& reference) {
    v1::ConvergencePoint point;
    for (size_t k = 0; k < values.size(); ++k) {
      const size_t other_side = std::min(k ^ 1U, values.size() - 1);
      const double size =
          std::max(std::abs(reference[k].value), std::abs(reference[other_side].value));
      if (size == 0) continue;
      point.set_relative_error(
          std::max(point.relative_error(), std::abs(values[k].value - reference[k].value) / size));
      point.set_floor(std::max(point.floor(), reference[k].error / size));
    }
    return point;
  }

  NamedOrbit orbit_;
  Spec::Setting setting_;
  Goal goal_;
  Request request_;
  std::vector<double> values_;
};

}  // namespace

std::unique_ptr<const Program> converge_program(const v1::JobSpec& spec) {
  return std::make_unique<ConvergeProgram>(spec);
}

}  // namespace rwz::server
