#include <algorithm>
#include <cmath>
#include <complex>

#include "rwz/course_error.hpp"
#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "server/programs/job_size.hpp"
#include "server/programs/orbit_program.hpp"

namespace rwz::server {
namespace {

class SnapshotProgram final : public OrbitProgram {
 public:
  SnapshotProgram(const v1::JobSpec& spec, const TrajectorySource& trajectories)
      : OrbitProgram("snapshot", spec, trajectories) {
    require_at_most("snapshots", spec.snapshot().taus_size(), max_listed_values);
    for (const double tau : spec.snapshot().taus()) {
      require_range("snapshot", tau, request.from_zero() ? 0 : -limits::max_time / 4,
                    limits::max_time / 4);
      taus_.push_back(tau + 0.0);
    }
    if (taus_.empty())
      taus_.push_back(request.mode_request(orbit, {}, Goal::fluxes).options.tau_max);
  }

  [[nodiscard]] Workload workload() const override {
    // From zero data the cost grows with the slice's time, so the two ends stand for all.
    Workload total = selection_workload(request, orbit);
    for (const double tau : {std::ranges::min(taus_), std::ranges::max(taus_)}) {
      const Workload slices =
          own_workload([&](const Mode& mode) { return slice_request(mode, tau); });
      total.add(slices, static_cast<double>(taus_.size()) / 2);
      total.units = slices.units * std::ssize(taus_);
    }
    return total;
  }

  v1::Summary run(Run& run) const override {
    Verdict verdict;
    const std::vector<Mode> modes =
        select_modes(run, request, orbit, verdict, [&](const Mode& mode) {
          return static_cast<double>(taus_.size()) * seconds_of(slice_request(mode, taus_.front()));
        });
    const size_t count = modes.size() * taus_.size();
    const auto task = [&](size_t index) {
      return slice_request(modes[index / taus_.size()], taus_[index % taus_.size()]);
    };
    ModeQueue queue(run, count, task);
    TaskList tasks(run, count, [&](size_t index) { return seconds_of(task(index)); });
    for (size_t index = 0; index < count; ++index) {
      const Mode& mode = modes[index / taus_.size()];
      const SolvedMode solved = queue.next();
      verdict.add(mode, solved.solution);
      tasks.advance();
      v1::Event event;
      v1::Snapshot& message = *event.mutable_snapshot();
      set_mode(message, mode);
      message.set_tau(taus_[index % taus_.size()]);
      const double factor = request.normalization(mode);
      double largest = 0;
      for (const SlicePoint& point : solved.solution.slice)
        largest = std::max(largest, std::abs(point.psi.value));
      const double of_course =
          largest * std::min(mode_phase_error(orbit.orbit, mode, message.tau()) +
                                 rounding_of_slice(mode, message.tau()),
                             2.0);
      const std::complex<double> turn(std::polar(1.0L, -mode.m * orbit.orbit.course().shift.phi));
      for (const auto& [sigma, psi] : solved.solution.slice) {
        v1::Snapshot::Point& point = *message.add_points();
        point.set_sigma(sigma);
        set_complex(*point.mutable_psi(),
                    (mode.m < 0 ? mirrored(psi, mode.m) : psi).value * turn * factor);
        point.set_error((psi.error + of_course) * std::abs(factor));
      }
      solved.describe(message);
      run.emit(std::move(event));
    }
    return verdict.summary(request);
  }

 private:
  [[nodiscard]] ModeRequest mode_request(const Mode& mode) const override {
    ModeRequest result = request.mode_request(orbit, mode, Goal::snapshot);
    result.options.tau_max = 0;
    return result;
  }

  [[nodiscard]] ModeRequest slice_request(const Mode& mode, double tau) const {
    ModeRequest result = mode_request(mode);
    result.options.times = {static_cast<double>(tau + orbit.orbit.course().shift.tau)};
    return result;
  }

  // In radians: a shifted slice is solved at the nearest double.
  [[nodiscard]] double rounding_of_slice(const Mode& mode, double tau) const {
    const long double exact = tau + orbit.orbit.course().shift.tau;
    return static_cast<double>(std::abs(exact - static_cast<double>(exact))) * 4 * (mode.l + 1) *
           typical_frequency(orbit.orbit);
  }

  std::vector<double> taus_;
};

}  // namespace

std::unique_ptr<const Program> snapshot_program(const v1::JobSpec& spec,
                                                const TrajectorySource& trajectories) {
  return std::make_unique<SnapshotProgram>(spec, trajectories);
}

}  // namespace rwz::server
