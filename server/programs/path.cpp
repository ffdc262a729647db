// The orbit itself. It needs no modes of its own, so nothing of it is cached.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "rwz/errors.hpp"
#include "rwz/inspiral.hpp"
#include "rwz/limits.hpp"
#include "server/programs/messages.hpp"
#include "server/programs/program.hpp"

namespace rwz::server {
namespace {

constexpr double whole_turn = 2 * std::numbers::pi;
constexpr int path_samples_per_event = 4096;
constexpr double path_sample_seconds = 1e-5;
// A plunge is shown down to this radius, as it never reaches the horizon in t.
constexpr double last_shown_radius = 2.001;
constexpr double most_usual_samples = 2e5;
constexpr double course_samples = 1000;
constexpr double coarsest_table_step = 1;  // in radians

// Two periods, or the whole of an encounter or a table, closely enough to be read back as one.
Sampling path_sampling(const v1::Range& range, const Orbit& orbit) {
  const Course& course = orbit.course();
  double step = round_down(0.1 / typical_frequency(orbit));
  const double half = round_down(120 / typical_frequency(orbit));
  Interval usual{-half, half};
  if (course.repeats()) usual = {0, 2 * whole_turn / static_cast<double>(course.cycle_frequency)};
  if (course.windowed()) usual.from = course.usual.from;
  if (orbit.table() != nullptr) usual = orbit.table()->times;
  if (course.falls_in)
    usual.to = static_cast<double>(orbit.at(orbit.tau_inbound(last_shown_radius)).time());
  if (orbit.table() != nullptr) usual.to = std::max(usual.to, orbit.table()->times.to);
  if (orbit.inspiral() != nullptr) {
    usual.from = 0;
    if (!course.falls_in) usual.to = orbit.inspiral()->facts().duration.value;
    usual.to = std::min(usual.to, limits::max_time);
    // A long one shows its course, and not each turn.
    if (const double count = samples_over(range, usual, step);
        count > most_usual_samples && !range.has_step())
      step = round_down(step * count / course_samples);
  }
  const Sampling sampling =
      sampling_within(range, usual, step,
                      course.windowed() ? times_within_reach(orbit)
                                        : Interval{-limits::max_time, limits::max_time});
  if (course.windowed()) {
    require_times_within_reach("from", orbit, {sampling.from, sampling.from});
    require_times_within_reach("to", orbit, {sampling.from, sampling.at(sampling.count - 1)});
  }
  return sampling;
}

v1::OrbitSummary summary_of(const v1::Geodesic& orbit) {
  v1::OrbitSummary summary;
  if (orbit.has_p()) summary.set_separatrix_offset(orbit.p() - 6 - 2 * orbit.e());
  if (orbit.has_omega_phi()) summary.set_azimuthal_period(whole_turn / std::abs(orbit.omega_phi()));
  if (orbit.omega_r() > 0) {
    summary.set_radial_period(whole_turn / orbit.omega_r());
    summary.set_periastron_advance(whole_turn *
                                   (std::abs(orbit.omega_phi()) / orbit.omega_r() - 1));
  }
  return summary;
}

class PathProgram final : public Program {
 public:
  PathProgram(const v1::JobSpec& spec, const TrajectorySource& trajectories)
      : orbit_(resolve_orbit(spec.orbit(), trajectories)),
        sampling_(path_sampling(spec.path().t(), orbit_.orbit)),
        tolerance_(spec.numerics().tol()) {
    v1::Numerics others = spec.numerics();
    if (orbit_.orbit.inspiral() != nullptr) others.clear_tol();
    if (spec.has_lmax() || !spec.modes().empty() || others.ByteSizeLong() > 0) {
      throw InvalidInput(
          "an orbit's path takes no modes, and no numerical setting but an inspiral's --tol");
    }
    if (!spec.path().has_binary()) return;
    units_.emplace(binary_units(spec.path().binary(), orbit_.orbit));
  }

  [[nodiscard]] v1::Header header() const override {
    v1::Header header;
    header.set_command("orbit");
    header.mutable_conventions()->set_units("G = c = M = 1");
    describe_orbit(orbit_, true, header);
    if (orbit_.orbit.inspiral() != nullptr) header.mutable_settings()->set_tol(tolerance_);
    if (orbit_.orbit.inspiral() != nullptr && sampling_.count > 1 &&
        sampling_.step > coarsest_table_step / typical_frequency(orbit_.orbit)) {
      header.mutable_conventions()->add_notes(
          "these samples show the course, and are too far apart to serve as a --trajectory; for "
          "that, give --step 0.5 and a short range");
    }
    if (units_) *header.mutable_units() = *units_;
    return header;
  }

  [[nodiscard]] Workload workload() const override {
    return {.units = 1, .seconds = path_sample_seconds * static_cast<double>(sampling_.count)};
  }

  v1::Summary run(Run& run) const override {
    v1::Event event;
    *event.mutable_orbit_summary() = summary_of(geodesic_message(orbit_.orbit));
    run.emit(std::exchange(event, {}));
    for (std::int64_t index = 0; index < sampling_.count && run.watched();) {
      v1::Path& path = *event.mutable_path();
      for (; index < sampling_.count && path.samples_size() < path_samples_per_event; ++index)
        set_sample(*path.add_samples(), sampling_.at(index));
      path.set_more(index < sampling_.count);
      run.emit(std::exchange(event, {}));
    }
    run.progress(1, 1);
    v1::Summary summary;
    summary.set_tolerance_met(true);
    return summary;
  }

 private:
  void set_sample(v1::Path::Sample& sample, double t) const {
    // Round-off must not show where a phase is zero by definition.
    const auto angle = [&](long double phase) {
      const long double least = t == 0 && orbit_.orbit.inspiral() != nullptr ? 1e-12L : 1e-17L;
      return std::abs(phase) < least ? 0 : static_cast<double>(phase);
    };
    const OrbitPoint point = orbit_.orbit.at_time(t);
    sample.set_t(t);
    sample.set_r(static_cast<double>(point.radius()));
    sample.set_phi(angle(point.phi));
    if (units_) sample.set_seconds(t * units_->seconds_per_m());
    const Inspiral* inspiral = orbit_.orbit.inspiral();
    if (inspiral == nullptr) return;
    sample.set_phase_error(inspiral->phase_error_at(t));
    const InspiralStage stage = inspiral->stage_at(t);
    if (!stage.adiabatic) return;
    sample.set_p(stage.p);
    sample.set_e(stage.e);
    sample.set_phase_phi(angle(stage.phase_phi));
    sample.set_phase_r(angle(stage.phase_r));
    if (units_) sample.set_hertz(stage.frequency / (whole_turn * units_->seconds_per_m()));
  }

  NamedOrbit orbit_;
  Sampling sampling_;
  double tolerance_;
  std::optional<v1::PhysicalUnits> units_;
};

}  // namespace

std::unique_ptr<const Program> path_program(const v1::JobSpec& spec,
                                            const TrajectorySource& trajectories) {
  return std::make_unique<PathProgram>(spec, trajectories);
}

}  // namespace rwz::server
