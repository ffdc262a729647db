// The self-force as a job: its fluxes, its sums, and then its events.
#include <fmt/format.h>

#include <utility>

#include "server/programs/force_sums.hpp"
#include "server/programs/messages.hpp"
#include "server/programs/orbit_fluxes.hpp"
#include "server/programs/self_force_messages.hpp"

namespace rwz::server {
namespace {

template <class Message>
void emit(Run& run, Message* (v1::Event::*slot)(), const Message& message) {
  v1::Event event;
  *(event.*slot)() = message;
  run.emit(std::move(event));
}

class SelfForceProgram final : public Program {
 public:
  explicit SelfForceProgram(const v1::JobSpec& spec) : force_(spec) {}

  [[nodiscard]] v1::Header header() const override {
    v1::Header header = make_header("selfforce", force_.request, &force_.orbit);
    header.set_with_usual_times(force_.usual_times);
    header.mutable_conventions()->clear_notes();
    if (!force_.scatters() && !force_.flux_request().modes.empty()) {
      header.mutable_conventions()->add_notes(
          fmt::format("The rates are those of the modes up to lmax alone.{}",
                      force_.local ? "" : " delta_u needs a larger lmax."));
    }
    return header;
  }

  [[nodiscard]] Workload workload() const override { return force_.workload(); }

  v1::Summary run(Run& run) const override {
    Verdict verdict;
    v1::SelfForce common;
    const Fluxes total = total_fluxes(run, verdict, common);
    if (!force_.scatters()) set_orbit_rates(common, orbit_rates(orbit(), total));
    if (!force_.local) {
      if (force_.with_metric) report_metric(run, common.lmax(), false, verdict);
      common.set_r(static_cast<double>(orbit().periastron()));
      common.set_tolerance_met(verdict.met());
      emit(run, &v1::Event::mutable_selfforce, common);
      return verdict.summary(force_.request);
    }
    const ForceSums best = sum_forces(run, force_);
    if (best.excess > 1) {
      verdict.fail(
          fmt::format("The mode sum has not converged to the tolerance {:g}: at l = {} its error "
                      "is {:.2g} times that.",
                      force_.request.tolerance, best.lmax(), best.excess));
    }
    common.set_lmax(best.lmax());
    common.set_tolerance_met(best.excess <= 1);
    if (run.watched()) report(run, best, common, total);
    return verdict.summary(force_.request);
  }

 private:
  [[nodiscard]] const Orbit& orbit() const { return force_.orbit.orbit; }

  Fluxes total_fluxes(Run& run, Verdict& verdict, v1::SelfForce& message) const {
    const Request fluxes = force_.flux_request();
    OrbitFluxes sum(run, fluxes, force_.orbit);
    std::optional<double> later;
    message.set_lmax(
        sum.collect(
               verdict,
               [&](const auto&, std::int64_t done, std::int64_t count) {
                 run.progress(done, force_.local ? 4 * count : count);
               },
               [&](int) { return later ? *later : later.emplace(force_.sum_workload().seconds); })
            .lmax());
    return sum.total();
  }

  // The modes are read again, as those of many times are too many to hold.
  void report_metric(Run& run, int lmax, bool finer, Verdict& verdict) const {
    std::vector<OrbitPoint> points;
    for (const double t : force_.times) points.push_back(orbit().at_time(t));
    const std::vector<Mode> modes = modes_between(Field::gravity, 2, lmax);
    ModeQueue queue(run, modes.size(),
                    [&](size_t k) { return force_.mode_request(modes[k], finer); });
    for (const Mode& mode : modes_between(Field::gravity, 0, lmax)) {
      const ModeSolution solution = mode.l < 2 ? ModeSolution{} : queue.next().solution;
      verdict.add(mode, solution);
      for (size_t k = 0; k < points.size() && run.watched(); ++k)
        emit(run, &v1::Event::mutable_metric,
             metric_message(orbit(), mode, solution, force_.times[k], points[k]));
    }
  }

  void report(Run& run, const ForceSums& best, const v1::SelfForce& common,
              const Fluxes& total) const {
    const std::vector<double> times = force_.force_times();
    for (int l = 0; l <= best.lmax(); ++l) {
      for (size_t k = 0; k < times.size(); ++k) {
        if (force_.usual_times && times[k] != 0) continue;
        emit(run, &v1::Event::mutable_selfforce_term,
             term_message(l, times[k], best.sums[k].term(l), best.cached[l]));
      }
    }
    // The sum has judged these modes already.
    if (Verdict unused; force_.with_metric) report_metric(run, best.lmax(), best.finer, unused);
    for (size_t k = 0; k < times.size(); ++k) {
      v1::SelfForce message = common;
      message.set_t(times[k]);
      message.set_r(static_cast<double>(orbit().at_time(times[k]).radius()));
      set_force(message, best.forces[k],
                force_.steady() ? std::optional(balanced_force(orbit(), total)) : std::nullopt);
      emit(run, &v1::Event::mutable_selfforce, message);
    }
    if (best.effects)
      emit(run, &v1::Event::mutable_encounter, encounter_message(*best.effects, total));
  }

  ForceRequest force_;
};

}  // namespace

std::unique_ptr<const Program> self_force_program(const v1::JobSpec& spec) {
  return std::make_unique<SelfForceProgram>(spec);
}

}  // namespace rwz::server
