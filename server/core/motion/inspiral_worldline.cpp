// An inspiral as a worldline. It may last for 10⁹ M, so it is evolved in segments, and only a
// segment is ever made into a spline.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "rwz/limits.hpp"
#include "server/core/motion/forced_motion.hpp"
#include "server/core/motion/forerunner.hpp"
#include "server/core/motion/geodesic.hpp"
#include "server/core/motion/inspiral_spline.hpp"
#include "server/core/motion/shifted.hpp"

namespace rwz {
namespace {

// Tuned numbers; docs/architecture.md says how to measure one again. Measure them with
// audit_inspirals, and the segments' with the benchmarks.

// In retarded time. The last segment starts this long before the end, and each earlier one is this
// many times longer, until they have their usual length or else so many orbits'.
constexpr double last_segment = 1024;
constexpr double segment_growth = 4;
constexpr double usual_segment = 32768;
constexpr double segment_orbits = 32;
// How far beyond its ends an inspiral can be asked for.
constexpr double inspiral_overhang = 256;

// In τ: what the spline needs before a segment, beyond the settling, for the hole's ringing to die.
constexpr double spline_room = 220;
// Beyond a segment, interpolation and the spline's own end need this many radians.
constexpr double later_radians = 60;
// The spline keeps to the inspiral within this part of the tolerance.
constexpr double allowed_part = 1e-4;

// One segment, as a spline.
class FittedInspiral final : public SplineWorldline {
 public:
  FittedInspiral(FittedPath fit, const Worldline& whole, double finest)
      : SplineWorldline(std::move(fit.path)),
        misfit_(fit.misfit),
        mass_ratio_(whole.inspiral()->facts().mass_ratio),
        finest_(finest) {
    if (first_flaw()) {
      throw NumericalFailure(
          "this inspiral shrinks too quickly to be slower than light; take a smaller mass ratio");
    }
    if (whole.elements().angular_momentum < 0) reflect();
    course_ = whole.course();
    elements_ = whole.elements();
  }

  [[nodiscard]] std::shared_ptr<const Worldline> mirror_image() const override {
    auto image = std::make_shared<FittedInspiral>(*this);
    image->reflect();
    return image;
  }
  [[nodiscard]] double start_before(double tau, int /*l*/, double accuracy) const override {
    // The hole rings for a while after the particle has gone.
    const double seen = std::min(tau, static_cast<double>(tau_inbound(2 / plunge_origin)));
    return seen - settling_time(course_.outermost, mass_ratio_, std::max(accuracy, finest_));
  }
  // A quasi-circular inspiral's nearest geodesic would have an eccentricity of O(ν) anyway.
  [[nodiscard]] Forerunner forerunner(double tau) const override {
    const OrbitPoint point = at(tau);
    return course_.falls_in ? circle_through(point, momenta(point).angular_momentum)
                            : geodesic_through(point, momenta(point));
  }
  [[nodiscard]] double roughness() const override { return misfit_; }

 private:
  double misfit_, mass_ratio_;
  double finest_;  // the accuracy whose settling the spline has room for
};

class InspiralWorldline final : public Worldline, public Inspiral {
 public:
  InspiralWorldline(std::shared_ptr<const InspiralPath> path, const Elements& start)
      : path_(std::move(path)) {
    elements_ = start;
    elements_.kind = OrbitKind::inspiral;
    course_.repetition = Repetition::windowed;
    course_.segmented = true;
    course_.falls_in = path_->facts().separatrix_offset == 0;
    const double end = std::min(static_cast<double>(4 * path_->last_slice(2)), limits::max_time);
    course_.usual = {static_cast<double>(4 * path_->at_time(0).point.tau),
                     std::min(end + (course_.falls_in ? usual_ringdown : 0), limits::max_time)};
    course_.reach = {std::floor(course_.usual.from - inspiral_overhang),
                     course_.falls_in
                         ? limits::max_time
                         : std::min(std::ceil(end + inspiral_overhang), limits::max_time)};
    edges_ = std::make_shared<std::vector<double>>(edges_before(end));
    describe({course_.usual.from / 4, course_.usual.to / 4});
  }

  [[nodiscard]] InspiralFacts facts() const override {
    InspiralFacts facts = path_->facts();
    for (double* value : {&facts.phase.value, &facts.angular_momentum, &facts.first_frequency,
                          &facts.last_frequency})
      *value *= sense();
    return facts;
  }
  [[nodiscard]] InspiralStage stage_at(double t) const override {
    InspiralStage stage = path_->stage_at(t);
    stage.phase_phi *= sense();
    stage.frequency *= sense();
    return stage;
  }
  [[nodiscard]] double phase_error_at(double t) const override { return path_->phase_error_at(t); }
  [[nodiscard]] double time_error_at(double t) const override { return path_->time_error_at(t); }
  [[nodiscard]] const Inspiral* inspiral() const override { return this; }

  [[nodiscard]] OrbitPoint at(long double tau) const override { return turned(path_->at(tau)); }
  [[nodiscard]] OrbitPoint at_time(long double t) const override {
    return turned(path_->at_time(t));
  }
  [[nodiscard]] long double tau_inbound(long double radius) const override {
    return path_->last_slice(radius);
  }
  [[nodiscard]] std::shared_ptr<const Worldline> mirror_image() const override {
    auto image = std::make_shared<InspiralWorldline>(*this);
    image->elements_.angular_momentum *= -1;
    return image;
  }

  // These are good enough to estimate the cost of an evolution.
  [[nodiscard]] Momenta momenta(const OrbitPoint& point) const override {
    const MotionState state = state_at(static_cast<double>(point.tau));
    return {state.energy(), sense() * state.angular_momentum};
  }
  [[nodiscard]] double doppler_factor(double sigma) const override {
    const long double speed_squared =
        radial_speed_squared(last_.energy, last_.angular_momentum, sigma);
    return infall_squeezing(last_, sigma, std::sqrt(std::max(speed_squared, 0.0L)));
  }
  [[nodiscard]] Interval radii(const Interval& slices) const override {
    const Interval first = path_->radii_at(slices.from);
    const Interval last = path_->radii_at(slices.to);
    return {std::min(first.from, last.from), std::max(first.to, last.to)};
  }
  [[nodiscard]] double start_before(double tau, int /*l*/, double accuracy) const override {
    return tau - settling_time(course_.outermost, path_->facts().mass_ratio, accuracy);
  }

  void expand(WorldlineSeries<Lanes>& /*series*/,
              std::span<const OrbitPoint> /*points*/) const override {
    refuse_series();
  }
  void expand(WorldlineSeries<Extended>& /*series*/,
              std::span<const OrbitPoint> /*points*/) const override {
    refuse_series();
  }

  [[nodiscard]] std::span<const double> edges() const override { return *edges_; }

  [[nodiscard]] std::shared_ptr<const Worldline> part(const Interval& slices) const override {
    auto result = std::make_shared<InspiralWorldline>(*this);
    result->describe(slices);
    return result;
  }

  [[nodiscard]] std::shared_ptr<const Worldline> evolvable(
      double tolerance, const std::function<void()>& pulse) const override {
    const double deepest =
        course_.falls_in ? static_cast<double>(path_->last_slice(0)) : limits::max_time;
    const double finest = finest_settling * tolerance;
    const double apastron = path_->radii_at(std::min(slices_.to, deepest)).to;
    const Interval slices{
        std::min(slices_.from, deepest) - spline_room -
            settling_time(course_.outermost, path_->facts().mass_ratio, finest),
        std::min(slices_.to + later_radians * std::pow(std::max(apastron, 6.0), 1.5) / 4, deepest)};
    return std::make_shared<FittedInspiral>(
        fit_inspiral(*path_, slices, allowed_part * tolerance, pulse), *this, finest);
  }

 private:
  [[noreturn]] static void refuse_series() {
    throw std::logic_error("an inspiral has Taylor series only once it is made evolvable");
  }

  [[nodiscard]] int sense() const { return elements_.angular_momentum < 0 ? -1 : 1; }

  [[nodiscard]] OrbitPoint turned(PathPoint own) const {
    own.point.phi *= sense();
    return own.point;
  }

  [[nodiscard]] MotionState state_at(double tau) const {
    const auto [point, momentum, haste] = path_->at(tau);
    return {static_cast<double>(point.radius()), 0, static_cast<double>(point.radial_velocity),
            static_cast<double>(momentum)};
  }

  // The radii and the frequency, between these slices.
  void describe(const Interval& slices) {
    slices_ = slices;
    const auto [nearest, farthest] = radii(slices);
    const bool plunging = nearest < 2 / plunge_origin;
    const double e = path_->stage_at(4 * slices.from).e;
    course_.innermost = plunging ? 2 : nearest;
    course_.outermost = std::max(farthest, 6.0);
    course_.eccentricity = plunging ? 1 : e;
    course_.typical_frequency = fastest_turning(nearest, e);
    last_ = state_at(slices.to).momenta();
  }

  // Whole numbers, so that they do not depend on the last digits of the fluxes.
  [[nodiscard]] std::vector<double> edges_before(double end) const {
    std::vector<double> edges;
    double edge = std::floor(end / 256) * 256;
    for (double length = last_segment; edge - 1.5 * length > 0;) {
      edges.push_back(edge -= length);
      const auto [nearest, farthest] = path_->radii_at(edge / 4);
      const double period = 2 * std::numbers::pi * std::pow((nearest + farthest) / 2, 1.5);
      const double longest = std::max(usual_segment, segment_orbits * period);
      length = std::exp2(std::ceil(std::log2(std::min(length * segment_growth, longest))));
    }
    std::ranges::reverse(edges);
    return edges;
  }

  std::shared_ptr<const InspiralPath> path_;
  std::shared_ptr<const std::vector<double>> edges_;
  Interval slices_;  // that the course describes
  Momenta last_{};   // at their end
};

}  // namespace

void validate_inspiral(const Orbit& start, double mass_ratio, double tolerance) {
  require_range("mass_ratio", mass_ratio, limits::min_mass_ratio, limits::max_mass_ratio);
  if (!start.course().repeats()) {
    throw InvalidInput(
        "an inspiral starts on a bound orbit: give --mass-ratio with --radius, or with --p and an "
        "--e below 1");
  }
  if (!(tolerance >= limits::min_inspiral_tolerance && tolerance <= limits::max_tolerance)) {
    refuse("tol", tolerance,
           fmt::format("for an inspiral it must be from {} to {}", limits::min_inspiral_tolerance,
                       limits::max_tolerance));
  }
  const auto p = static_cast<double>(start.p());
  const auto e = static_cast<double>(start.e());
  if (e == 0 && !(p > 6)) {
    refuse("radius", p,
           "an inspiral must start outside the last stable orbit, r = 6; --isco is the plunge from "
           "there");
  }
  if (e > 0 && !(p - 6 - 2 * e > last_offset(mass_ratio))) {
    refuse(
        "p", p,
        fmt::format("at this mass ratio an eccentric inspiral ends {:.4g} outside the separatrix, "
                    "so it must start beyond p = {:.6g}",
                    last_offset(mass_ratio), 6 + 2 * e + last_offset(mass_ratio)));
  }
}

Orbit make_inspiral(const Orbit& start, double mass_ratio, double tolerance,
                    const FluxSource& fluxes) {
  validate_inspiral(start, mass_ratio, tolerance);
  const auto p = static_cast<double>(start.p());
  const auto e = static_cast<double>(start.e());
  const Shift& phases = start.course().shift;
  const auto path_for = [&](double own) {
    return e == 0 ? circular_inspiral(p, mass_ratio, own, fluxes)
                  : eccentric_inspiral(p, e, phases.radial_phase, mass_ratio, own, fluxes);
  };
  std::shared_ptr<const InspiralPath> path = path_for(tolerance);
  // The next list of orbits is as fixed as this one.
  if (path->facts().flux_error > tolerance && tolerance > 2 * limits::min_inspiral_tolerance)
    path = path_for(tolerance / 10);
  return Orbit(
      shifted(std::make_shared<InspiralWorldline>(std::move(path), start.worldline().elements()),
              {phases.radial_phase, phases.azimuthal_phase, 0, phases.azimuthal_phase}));
}

}  // namespace rwz
