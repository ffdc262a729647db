// The orbit itself. It needs no modes, so nothing of it is cached.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "rwz/errors.hpp"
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

// Two periods, or the whole of an encounter or a table, closely enough to be read back as one.
Sampling path_sampling(const v1::Range& range, const Orbit& orbit) {
  const Course& course = orbit.course();
  const double step = round_down(0.1 / typical_frequency(orbit));
  const double half = round_down(120 / typical_frequency(orbit));
  Interval usual{-half, half};
  if (course.repeats()) usual = {0, 2 * whole_turn / static_cast<double>(course.cycle_frequency)};
  if (course.windowed()) usual.from = course.usual.from;
  if (orbit.table() != nullptr) usual = orbit.table()->times;
  if (course.falls_in)
    usual.to = static_cast<double>(orbit.at(orbit.tau_inbound(last_shown_radius)).time());
  if (orbit.table() != nullptr) usual.to = std::max(usual.to, orbit.table()->times.to);
  const Sampling sampling = sampling_within(range, usual, step);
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
        sampling_(path_sampling(spec.path().t(), orbit_.orbit)) {
    if (spec.has_lmax() || !spec.modes().empty() || spec.numerics().ByteSizeLong() > 0)
      throw InvalidInput("an orbit's path takes no modes and no numerical settings");
  }

  [[nodiscard]] v1::Header header() const override {
    v1::Header header;
    header.set_command("orbit");
    header.mutable_conventions()->set_units("G = c = M = 1");
    describe_orbit(orbit_, true, header);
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
      for (; index < sampling_.count && path.samples_size() < path_samples_per_event; ++index) {
        const OrbitPoint point = orbit_.orbit.at_time(sampling_.at(index));
        v1::Path::Sample& sample = *path.add_samples();
        sample.set_t(sampling_.at(index));
        sample.set_r(static_cast<double>(point.radius()));
        // Round-off must not show where φ is zero by definition.
        sample.set_phi(std::abs(point.phi) < 1e-17L ? 0 : static_cast<double>(point.phi));
      }
      path.set_more(index < sampling_.count);
      run.emit(std::exchange(event, {}));
    }
    run.progress(1, 1);
    v1::Summary summary;
    summary.set_tolerance_met(true);
    return summary;
  }

 private:
  NamedOrbit orbit_;
  Sampling sampling_;
};

}  // namespace

std::unique_ptr<const Program> path_program(const v1::JobSpec& spec,
                                            const TrajectorySource& trajectories) {
  return std::make_unique<PathProgram>(spec, trajectories);
}

}  // namespace rwz::server
