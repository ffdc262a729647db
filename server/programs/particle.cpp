#include <fmt/core.h>

#include <algorithm>

#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "server/programs/job_size.hpp"
#include "server/programs/orbit_program.hpp"

namespace rwz::server {
namespace {

void set_limits(v1::Limits& out, const Limits& limits, double factor) {
  set_complex(*out.mutable_psi(), limits.psi.value * factor);
  set_complex(*out.mutable_dt(), limits.dt.value * factor);
  set_complex(*out.mutable_dr(), limits.dr.value * factor);
  set_complex(*out.mutable_drr(), limits.drr.value * factor);
}

void set_sample(v1::ParticleSample& out, double t, const Reading& reading, double factor) {
  out.set_t(t);
  out.set_r(reading.r);
  set_limits(*out.mutable_inner(), reading.inner, factor);
  set_limits(*out.mutable_outer(), reading.outer, factor);
  const auto error = [&](Measured Limits::*member) {
    return std::max((reading.inner.*member).error, (reading.outer.*member).error) *
           std::abs(factor);
  };
  v1::LimitErrors& errors = *out.mutable_error();
  errors.set_psi(error(&Limits::psi));
  errors.set_dt(error(&Limits::dt));
  errors.set_dr(error(&Limits::dr));
  errors.set_drr(error(&Limits::drr));
}

class ParticleProgram final : public OrbitProgram {
 public:
  explicit ParticleProgram(const v1::JobSpec& spec) : OrbitProgram("particle", spec) {
    require_at_most("times", spec.particle().times_size(), max_times);
    const Orbit& geodesic = orbit.orbit;
    const double latest =
        geodesic.course().falls_in
            ? static_cast<double>(
                  geodesic.at(geodesic.tau_inbound(min_plunge_radius * (1 + 1e-9))).time())
            : limits::max_time;
    for (const double t : spec.particle().times()) {
      if (t > latest && latest < limits::max_time) {
        refuse("time", t,
               fmt::format("the limits at a plunging particle end at r = {}, which is t = {:.6f}",
                           min_plunge_radius, latest));
      }
      require_range("time", t, -limits::max_time, limits::max_time);
      times_.push_back(t + 0.0);
    }
    if (times_.empty()) times_.push_back(0);
    if (!request.from_zero()) return;
    require_at_most("times from zero data", static_cast<double>(times_.size()), max_listed_values);
    ascending_ = times_;
    std::sort(ascending_.begin(), ascending_.end());
    ascending_.erase(std::unique(ascending_.begin(), ascending_.end()), ascending_.end());
  }

  v1::Summary run(Run& run) const override {
    std::vector<OrbitPoint> points;
    for (size_t k = 0; k < times_.size() && run.watched(); ++k) {
      run.check();
      points.push_back(orbit.orbit.at_time(times_[k]));
    }
    return for_each_mode(run, [&](const Mode& mode, ModeQueue& queue) {
      std::vector<Reading> evolved;
      const ModeQueue::ReadingSink keep = [&](std::span<const Reading> readings) {
        evolved.insert(evolved.end(), readings.begin(), readings.end());
      };
      SolvedMode solved = queue.next(request.from_zero() ? keep : nullptr);
      SeriesEmitter<v1::ParticleMode> emitter(run, &v1::Event::mutable_particle, mode);
      for (size_t k = 0; k < points.size(); ++k) {
        const Reading reading = request.from_zero()
                                    ? evolved_reading(evolved, times_[k], mode.m)
                                    : read(orbit.orbit, mode, solved.solution, points[k]);
        set_sample(emitter.add(), times_[k], reading, request.normalization(mode));
      }
      emitter.finish(solved);
      return solved;
    });
  }

 private:
  [[nodiscard]] double readings() const override { return static_cast<double>(times_.size()); }

  [[nodiscard]] Reading evolved_reading(const std::vector<Reading>& evolved, double t,
                                        int m) const {
    const Reading& reading =
        evolved.at(std::lower_bound(ascending_.begin(), ascending_.end(), t) - ascending_.begin());
    return m < 0 ? mirrored(reading, m) : reading;
  }

  [[nodiscard]] ModeRequest mode_request(const Mode& mode) const override {
    ModeRequest result = request.mode_request(orbit, mode, Goal::particle);
    result.options.times = ascending_;
    // As in the paper, a preset evolves from τ = 0 to a later time that is asked for.
    if (request.from_zero() && request.preset_tau_max && !request.tau_max &&
        ascending_.front() > 0 && orbit.orbit.at_time(ascending_.front()).tau > 0) {
      result.options.tau_max = 0;
    }
    return result;
  }

  std::vector<double> times_;
  std::vector<double> ascending_;  // from zero data only
};

}  // namespace

std::unique_ptr<const Program> particle_program(const v1::JobSpec& spec) {
  return std::make_unique<ParticleProgram>(spec);
}

}  // namespace rwz::server
