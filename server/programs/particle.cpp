#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "rwz/course_error.hpp"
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

// A table need not have t = 0.
double default_time(const Orbit& orbit) {
  const TableFacts* table = orbit.table();
  if (table == nullptr) return 0;
  const bool has_zero = table->times.from <= 0 && table->times.to >= 0 &&
                        orbit.at_time(0).radius() >= min_plunge_radius;
  return has_zero ? 0 : table->times.from;
}

Interval window_for(const Orbit& orbit, const std::vector<double>& times) {
  const auto [first, last] = std::ranges::minmax(times);
  require_times_within_reach("time", orbit, {first, last});
  for (size_t k = 0; k < times.size() && orbit.course().innermost < min_plunge_radius; ++k) {
    if (orbit.at_time(times[k]).radius() < min_plunge_radius)
      refuse("time", times[k],
             fmt::format("the limits at the particle end at r = {}", min_plunge_radius));
  }
  const auto retarded = [&](double t) {
    const Interval& reach = orbit.course().reach;
    return std::clamp(static_cast<double>(4 * orbit.at_time(t).tau), reach.from, reach.to);
  };
  const Interval needed{retarded(first), retarded(last)};
  return window_round(orbit, needed);
}

class ParticleProgram final : public OrbitProgram {
 public:
  ParticleProgram(const v1::JobSpec& spec, const TrajectorySource& trajectories)
      : OrbitProgram("particle", spec, trajectories) {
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
    if (times_.empty()) times_.push_back(default_time(geodesic));
    if (geodesic.course().windowed()) window_ = window_for(geodesic, times_);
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
    std::vector<size_t> order(points.size());
    std::iota(order.begin(), order.end(), 0);
    if (window_) std::ranges::sort(order, {}, [&](size_t k) { return points[k].tau; });
    return for_each_mode(run, [&](const Mode& mode, ModeQueue& queue) {
      std::vector<Reading> evolved;
      const ModeQueue::ReadingSink keep = [&](std::span<const Reading> readings) {
        evolved.insert(evolved.end(), readings.begin(), readings.end());
      };
      SeriesEmitter<v1::ParticleMode> emitter(run, &v1::Event::mutable_particle, mode);
      size_t sent = 0;
      const auto send = [&](const Reading& reading) {
        set_sample(emitter.add(), times_[sent++], reading, request.normalization(mode));
      };
      // The pieces come in the order of time, and the answers in that of the request.
      std::map<size_t, Reading> early;
      auto next = order.begin();
      const ModeQueue::PieceSink read_on = [&](const ModeSolution& piece) {
        const auto first = next;
        for (; next != order.end() && points[*next].tau <= piece.slices.to; ++next) {
          early.emplace(*next, with_course_errors(orbit.orbit, mode,
                                                  read(orbit.orbit, mode, piece, points[*next])));
          while (const auto ready = early.extract(sent)) send(ready.mapped());
        }
        return next != first;
      };
      SolvedMode solved = request.from_zero() ? queue.next(keep)
                          : run.watched()     ? queue.next_in_pieces(read_on)
                                              : queue.next();
      while (sent < points.size() && request.from_zero())
        send(evolved_reading(evolved, times_[sent], mode.m));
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
    result.options.window = window_;
    // As in the paper, a preset evolves from τ = 0 to a later time that is asked for.
    if (request.from_zero() && request.preset_tau_max && !request.tau_max &&
        ascending_.front() > 0 && orbit.orbit.at_time(ascending_.front()).tau > 0) {
      result.options.tau_max = 0;
    }
    return result;
  }

  std::vector<double> times_;
  std::vector<double> ascending_;  // from zero data only
  std::optional<Interval> window_;
};

}  // namespace

std::unique_ptr<const Program> particle_program(const v1::JobSpec& spec,
                                                const TrajectorySource& trajectories) {
  return std::make_unique<ParticleProgram>(spec, trajectories);
}

}  // namespace rwz::server
