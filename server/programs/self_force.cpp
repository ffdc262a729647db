// The mode sum as a job. It asks for the very modes that a particle job asks for: at the default
// tolerance, and again at a tighter one if their errors are what limits the sum.
#include "rwz/self_force.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "server/programs/job_size.hpp"
#include "server/programs/orbit_program.hpp"
#include "server/programs/self_force_messages.hpp"

namespace rwz::server {
namespace {

constexpr double usual_tolerance = 1e-10;
constexpr int first_l_to_judge = 8;
constexpr int patience_in_l = 6;  // to wait for the error to halve

bool along_orbit(const v1::JobSpec& spec) {
  return spec.field() == v1::FIELD_SCALAR && !resolve_orbit(spec.orbit()).orbit.course().steady();
}

const v1::JobSpec& offered(const v1::JobSpec& spec) {
  const Orbit orbit = resolve_orbit(spec.orbit()).orbit;
  const bool has_metric = spec.field() != v1::FIELD_SCALAR && orbit.kind() == OrbitKind::circular;
  const bool gravity_at_times =
      spec.field() != v1::FIELD_SCALAR && !spec.selfforce().times().empty();
  if (!orbit.bound() || gravity_at_times || (spec.selfforce().metric() && !has_metric)) {
    throw InvalidInput(
        "this combination is not offered. These are: the scalar field on a circular orbit, or on "
        "an eccentric one at any --time (phi_regular, f_t, f_r, f_phi); gravity on a circular "
        "orbit (delta_u, f_t, f_phi, --metric); gravity on an eccentric orbit (the mean rates of "
        "E, L, p and e)");
  }
  v1::Numerics others = spec.numerics();
  others.clear_tol();
  if (others.ByteSizeLong() > 0 || !spec.modes().empty() ||
      spec.normalization() == v1::NORMALIZATION_TOOLKIT) {
    throw InvalidInput(
        "a self-force takes lmax and tol, but no list of modes and no other numerical setting");
  }
  return spec;
}

// The sums for all times, from modes of one tolerance.
struct Attempt {
  std::vector<ModeSum> sums;
  std::vector<bool> cached;  // for each l
  std::vector<v1::MetricMode> metric;
  double excess = HUGE_VAL;
  double noise_excess = 0;
};

class SelfForceProgram final : public OrbitProgram {
 public:
  explicit SelfForceProgram(const v1::JobSpec& spec)
      : OrbitProgram("selfforce", offered(spec), {}, along_orbit(spec) ? 1e-5 : 1e-9),
        circular_(orbit.orbit.kind() == OrbitKind::circular),
        local_(circular_ || request.field == Field::scalar),
        with_metric_(spec.selfforce().metric()) {
    require_at_most("times", spec.selfforce().times_size(), max_listed_values);
    for (const double t : spec.selfforce().times())
      require_range("time", t, -limits::max_time, limits::max_time);
    // Nothing changes along a circular orbit.
    if (!circular_) times_.assign(spec.selfforce().times().begin(), spec.selfforce().times().end());
    if (times_.empty()) times_.push_back(0);
  }

  [[nodiscard]] Workload workload() const override {
    Workload total = flux_workload(flux_request(), orbit);
    if (!local_) return total;
    const bool open = request.modes.empty();
    const auto at_tolerance = [&](double tolerance, double reach) {
      const int lmax = open ? std::min(static_cast<int>(reach * likely_lmax()), limits::max_l)
                            : request.modes.back().l;
      return modes_workload(modes_between(request.field, lowest_l(request.field), lmax),
                            [&](const Mode& mode) { return mode_request(mode, tolerance); });
    };
    Workload local = at_tolerance(usual_tolerance, 1);
    local.seconds +=
        second_attempt_chance() * at_tolerance(finer_tolerance(), circular_ ? 1 : 1.4).seconds;
    // The job's own run and its watcher each make the sums.
    local.seconds +=
        2 * reading_seconds(orbit.orbit, local.modes, static_cast<double>(times_.size()));
    total.modes = 0;
    local.add(total);
    return local;
  }

  v1::Summary run(Run& run) const override {
    Verdict verdict;
    v1::SelfForce common;
    const Fluxes total = total_fluxes(run, verdict, common);
    set_orbit_rates(common, orbit_rates(orbit.orbit, total));
    if (!local_) {
      common.set_r(static_cast<double>(orbit.orbit.periastron()));
      common.set_tolerance_met(verdict.met());
      emit(run, &v1::Event::mutable_selfforce, common);
      return verdict.summary(request);
    }
    Attempt best = attempt(run, usual_tolerance);
    if (best.excess > 1 && best.noise_excess > best.excess / 30) {
      Attempt finer = attempt(run, finer_tolerance());
      if (finer.excess < best.excess) best = std::move(finer);
    }
    const int lmax = best.sums.front().lmax();
    if (best.excess > 1) {
      verdict.fail(
          fmt::format("The mode sum has not converged to the tolerance {:g}: at l = {} its error "
                      "is {:.2g} times that.",
                      request.tolerance, lmax, best.excess));
    }
    common.set_lmax(lmax);
    if (run.watched())
      report(run, best, common,
             circular_ ? std::optional(balanced_force(orbit.orbit, total)) : std::nullopt);
    return verdict.summary(request);
  }

 private:
  [[nodiscard]] ModeRequest mode_request(const Mode& mode) const override {
    return mode_request(mode, usual_tolerance);
  }
  [[nodiscard]] ModeRequest mode_request(const Mode& mode, double tolerance) const {
    ModeRequest result = request.mode_request(orbit, mode, local_ ? Goal::particle : Goal::fluxes);
    result.options.tolerance = tolerance;
    return result;
  }

  [[nodiscard]] double finer_tolerance() const { return circular_ ? limits::min_tolerance : 1e-12; }

  // Fitted to tests/bench/estimates.py, as the next is. On a circle many sums take a second
  // attempt, above all for the scalar force, which is small beside its modes.
  [[nodiscard]] double second_attempt_chance() const {
    const double beyond = std::log10(2e-7 / request.tolerance);
    if (!circular_) return request.modes.empty() ? std::clamp(beyond, 0.02, 1.0) : 0.06;
    return request.tolerance >= 1e-7 ? 0 : request.field == Field::scalar ? 0.6 : 0.3;
  }

  [[nodiscard]] int likely_lmax() const {
    const auto nearest = static_cast<double>(orbit.orbit.periastron());
    const double digits = -std::log10(request.tolerance);
    return std::clamp(static_cast<int>(digits * (2.5 + 12 / nearest)), first_l_to_judge,
                      limits::max_l);
  }

  // A given lmax bounds the sum at the particle. Flux balance needs every l all the same.
  [[nodiscard]] Request flux_request() const {
    Request fluxes = request;
    fluxes.tolerance = std::min(request.tolerance, usual_tolerance);
    if (local_) fluxes.modes.clear();
    return fluxes;
  }

  Fluxes total_fluxes(Run& run, Verdict& verdict, v1::SelfForce& message) const {
    const Request fluxes = flux_request();
    OrbitFluxes sum(run, fluxes, orbit);
    message.set_lmax(sum.collect(verdict,
                                 [&](const auto&, std::int64_t done, std::int64_t count) {
                                   run.progress(done, local_ ? 4 * count : count);
                                 })
                         .lmax());
    return sum.total();
  }

  // A force is measured against its largest orthonormal component, since one may pass through zero.
  // On a circular orbit flux balance gives F_t and F_φ, so the local ones need not set the pace.
  void judge(const SelfForce& force, double radius, Attempt& attempt) const {
    const std::array<double, quantity_count> length{1, radius, 1, 1, 1};
    const auto size = [&](int q) {
      return force.local.at(q) ? std::abs(force.local.at(q)->value) / length.at(q) : 0;
    };
    const double largest = std::max({size(force_t), size(force_phi), size(force_r)});
    for (int q = circular_ ? force_r : force_t; q < quantity_count; ++q) {
      if (!force.local.at(q)) continue;
      const double allowed = request.tolerance * (q <= force_r ? largest : size(q)) * length.at(q);
      attempt.excess = std::max(attempt.excess, force.local.at(q)->error / allowed);
      attempt.noise_excess = std::max(attempt.noise_excess, force.noise.at(q) / allowed);
    }
  }

  void add_l(ModeQueue& queue, int l, Attempt& attempt) const {
    attempt.cached.resize(l + 1, true);
    for (const Mode& mode : modes_between(request.field, l, l)) {
      const SolvedMode solved = queue.next();
      attempt.cached[l] = attempt.cached[l] && solved.cached;
      for (ModeSum& sum : attempt.sums) sum.add(mode, solved.solution);
      if (with_metric_)
        attempt.metric.push_back(metric_message(orbit.orbit, mode, solved.solution));
    }
  }

  // Adds l until the tolerance is met or the error stops falling.
  Attempt attempt(Run& run, double mode_tolerance) const {
    const bool open = request.modes.empty();
    const int last_l = open ? limits::max_l : request.modes.back().l;
    const std::vector<Mode> modes = modes_between(request.field, lowest_l(request.field), last_l);
    ModeQueue queue(
        run,
        [&, next = size_t{0}]() mutable -> std::optional<ModeRequest> {
          if (next == modes.size()) return std::nullopt;
          return mode_request(modes[next++], mode_tolerance);
        },
        (circular_ ? 16 : 2) + 2 * run.threads());
    Attempt now;
    for (const double t : times_) now.sums.emplace_back(orbit.orbit, request.field, t);
    if (with_metric_) now.metric = low_metric_messages(orbit.orbit);
    Attempt best;
    double to_beat = HUGE_VAL;
    for (int l = lowest_l(request.field), deadline = last_l;
         l <= std::min(last_l, deadline) && best.excess > 1; ++l) {
      add_l(queue, l, now);
      run.progress(l * l,
                   open ? std::max(30 * 30, (l + 3) * (l + 3)) : std::max(last_l * last_l, 1));
      if (l < (open ? first_l_to_judge : last_l)) continue;
      now.excess = now.noise_excess = 0;
      for (const ModeSum& sum : now.sums) {
        run.check();
        judge(sum.result(), sum.radius(), now);
      }
      if (best.sums.empty() || now.excess < best.excess) best = now;
      if (now.excess >= to_beat) continue;
      to_beat = now.excess / 2;
      deadline = l + patience_in_l + l / 8;
    }
    return best;
  }

  template <class Message>
  static void emit(Run& run, Message* (v1::Event::*slot)(), const Message& message) {
    v1::Event event;
    *(event.*slot)() = message;
    run.emit(std::move(event));
  }

  void report(Run& run, const Attempt& best, const v1::SelfForce& common,
              const std::optional<Quantities>& balanced) const {
    for (int l = 0; l <= common.lmax(); ++l) {
      for (size_t k = 0; k < times_.size(); ++k) {
        emit(run, &v1::Event::mutable_selfforce_term,
             term_message(l, times_[k], best.sums[k].term(l), best.cached[l]));
      }
    }
    for (const v1::MetricMode& mode : best.metric) emit(run, &v1::Event::mutable_metric, mode);
    for (size_t k = 0; k < times_.size(); ++k) {
      v1::SelfForce message = common;
      message.set_t(times_[k]);
      message.set_r(best.sums[k].radius());
      message.set_tolerance_met(best.excess <= 1);
      set_force(message, best.sums[k].result(), balanced);
      emit(run, &v1::Event::mutable_selfforce, message);
    }
  }

  bool circular_;
  bool local_;  // whether there is a sum at the particle
  bool with_metric_;
  std::vector<double> times_;
};

}  // namespace

std::unique_ptr<const Program> self_force_program(const v1::JobSpec& spec) {
  return std::make_unique<SelfForceProgram>(spec);
}

}  // namespace rwz::server
