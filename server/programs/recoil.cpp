// The linear momentum that is radiated. It asks for the very modes that a waveform asks for.
#include "rwz/recoil.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "rwz/errors.hpp"
#include "rwz/inspiral.hpp"
#include "rwz/limits.hpp"
#include "server/programs/orbit_program.hpp"
#include "server/programs/wave_request.hpp"

namespace rwz::server {
namespace {

// Each digit of an encounter's or a merger's recoil takes some three more l.
constexpr double kick_tolerance = 1e-3;
// A total gathers its modes' errors over all of its time, so they are held this much tighter: on an
// encounter, and on any other orbit. Measure the kick's error with l open.
constexpr double encounter_tightening = 100;
constexpr double window_tightening = 1000;
constexpr double light_km_per_s = 299792.458;
constexpr int recoil_samples_per_event = 4096;

// By l and then m, with m ≥ 0 and each once.
std::vector<Mode> in_order_of_coupling(Field field, const std::vector<Mode>& modes) {
  std::set<std::pair<int, int>> own;
  for (const Mode& mode : modes) own.emplace(mode.l, std::abs(mode.m));
  std::vector<Mode> result;
  result.reserve(own.size());
  for (const auto& [l, m] : own) result.push_back({field, l, m});
  return result;
}

bool any_coupled(const std::vector<Mode>& modes) {
  return std::ranges::any_of(modes, [&](const Mode& a) {
    return std::ranges::any_of(
        modes, [&](const Mode& b) { return b.m == a.m + 1 && std::abs(a.l - b.l) <= 1; });
  });
}

void set_momentum(v1::Momentum& out, const Measured& momentum) {
  out.set_p_x(momentum.value.real() + 0.0);
  out.set_p_y(momentum.value.imag() + 0.0);
  out.set_error(momentum.error);
}

void set_kick(v1::RecoilSummary::Kick& out, const RadiatedMomentum& momentum, double mass_ratio) {
  out.set_v_x(0.0 - momentum.whole.value.real());
  out.set_v_y(0.0 - momentum.whole.value.imag());
  out.set_speed(momentum.size.value);
  out.mutable_error()->set_v_x(momentum.whole.error);
  out.mutable_error()->set_v_y(momentum.whole.error);
  out.mutable_error()->set_speed(momentum.size.error);
  if (mass_ratio == 0) return;
  const double scale = mass_ratio * mass_ratio * light_km_per_s;
  out.set_km_per_s(scale * momentum.size.value);
  out.mutable_error()->set_km_per_s(scale * momentum.size.error);
}

class RecoilProgram final : public OrbitProgram {
 public:
  // A mass ratio of zero is not known. The tolerance is the kick's, if that is not the spec's.
  RecoilProgram(const v1::JobSpec& spec, const TrajectorySource& trajectories, double mass_ratio,
                std::optional<double> tolerance)
      : OrbitProgram("recoil", spec, trajectories),
        times_(spec.recoil().u(), request, orbit.orbit, 2),
        open_(request.modes.empty()),
        of_kick_(tolerance.has_value()),
        tolerance_(tolerance.value_or(request.tolerance)),
        mass_ratio_(mass_ratio) {
    request.require_steady_data("a recoil");
    if ((mass_ratio > 0 || spec.recoil().has_binary()) && request.field != Field::gravity)
      throw InvalidInput("masses apply to gravity, not to the scalar field");
    if (spec.recoil().has_binary()) {
      units_ = binary_units(spec.recoil().binary(), orbit.orbit);
      if (mass_ratio == 0) mass_ratio_ = units_->small_mass() / units_->mass();
    }
    if (orbit.orbit.course().windowed() && !(times_.asked.to > times_.asked.from))
      refuse("to", times_.asked.to, "a total needs it to be later than --from");
    // This refuses times that the orbit does not reach, before they are looked at.
    validate(times_.mode_request(request, orbit, {request.field, 2, 2}).options);
    const RecoilSum sum = fresh_sum();
    readings_ = static_cast<double>(sum.times());
    modes_ = open_ ? modes_between(request.field, lowest_l(request.field), sum.highest_possible_l())
                   : in_order_of_coupling(request.field, request.modes);
  }

  [[nodiscard]] v1::Header header() const override {
    v1::Header header = OrbitProgram::header();
    if (!orbit.orbit.course().windowed()) header.mutable_conventions()->clear_notes();
    if (orbit.orbit.course().windowed()) set_range(*header.mutable_range(), times_.asked);
    if (!any_coupled(modes_)) {
      header.mutable_conventions()->add_notes(
          "these modes carry no momentum, which needs two whose m differ by 1 and whose l by at "
          "most 1");
    }
    header.mutable_settings()->set_tol(tolerance_);
    if (units_) *header.mutable_units() = *units_;
    return header;
  }

  // An open sum is made by the job's own run as well as by its watcher.
  [[nodiscard]] Workload workload() const override {
    Workload total =
        modes_workload(likely_modes(), [&](const Mode& mode) { return mode_request(mode); });
    total.seconds += reading_seconds(orbit.orbit, total.modes, (open_ ? 2 : 1) * readings_);
    return total;
  }

  v1::Summary run(Run& run) const override {
    if (!open_ && !run.watched())
      return for_each_mode(run, [](const Mode&, ModeQueue& queue) { return queue.next(); });
    RecoilSum sum = fresh_sum();
    Pass pass;
    while (!add_modes(run, sum, pass)) pass = {.done = pass.done};
    if (open_ && !sum.converged()) {
      pass.verdict.fail(fmt::format(
          "The sum over l has not converged at l = {}, the most that this range of time allows; "
          "the errors include the estimated remainder.",
          pass.terms.back().l()));
    }
    if (of_kick_ && sum.converged() && sum.excess() > 1) {
      pass.verdict.fail(fmt::format(
          "The kick missed the tolerance {:g}, by a factor of {:.2g}. {}", tolerance_, sum.excess(),
          orbit.orbit.course().windowed()
              ? "Its error grows with the range of time, and a merger needs only its last ten "
                "orbits: start later with --from."
              : "The errors shown are the best that the solver reached."));
    }
    if (run.watched()) report(run, sum, pass.terms);
    return pass.verdict.summary(request);
  }

 private:
  struct Pass {
    std::int64_t done = 0;  // the most modes that any pass has reached
    Verdict verdict = {};
    std::vector<v1::RecoilTerm> terms = {};
  };

  [[nodiscard]] ModeRequest mode_request(const Mode& mode) const override {
    return times_.mode_request(request, orbit, mode);
  }

  [[nodiscard]] std::vector<Mode> likely_modes() const {
    Request own = request;
    own.tolerance = tolerance_;
    return expected_modes(own, orbit.orbit);
  }

  [[nodiscard]] RecoilSum fresh_sum() const {
    return {{orbit.orbit, request.field, tolerance_, times_.sampling, times_.asked},
            open_ ? likely_modes().back().l : request.highest_l};
  }

  // Returns false if the sum has to start again.
  bool add_modes(Run& run, RecoilSum& sum, Pass& pass) const {
    ModeQueue queue(
        run, modes_.size(), [&](size_t index) { return mode_request(modes_[index]); },
        open_ ? 1 + 2 * static_cast<size_t>(run.threads()) : ModeQueue::full_window(run));
    const std::vector<Mode> likely = open_ ? likely_modes() : modes_;
    Convergence convergence(likely.back().l, tolerance_);
    CostTable costs([&](size_t index) { return seconds_of(mode_request(modes_[index])); },
                    likely.size(), modes_.size());
    std::int64_t count = 1;
    const auto expected = [&] {
      const auto all = static_cast<double>(modes_.size());
      const int lmax = convergence.expected_lmax(modes_[count - 1].l);
      return open_ ? std::min(count_to(request.field, lmax), all) : all;
    };
    const Stage stage(run, [&](double ahead) {
      Outlook outlook = costs.outlook(static_cast<double>(count - 1) + ahead, expected());
      if (open_) outlook.sum = convergence.at(modes_[count - 1].l);
      return outlook;
    });
    bool cached = true;
    for (; count <= std::ssize(modes_); ++count) {
      const Mode& mode = modes_[count - 1];
      const SolvedMode solved = queue.next_in_pieces(
          [&](const ModeSolution& piece) { return sum.add(mode, piece, [&] { run.check(); }); });
      if (!of_kick_) pass.verdict.add(mode, solved.solution);
      cached = cached && solved.cached;
      pass.done = std::max(pass.done, count);
      run.progress(pass.done, std::max(static_cast<std::int64_t>(expected()), pass.done));
      if (count < std::ssize(modes_) && modes_[count].l == mode.l) continue;
      if (!sum.finish_l()) return false;
      v1::RecoilTerm& term = pass.terms.emplace_back();
      term.set_l(mode.l);
      term.set_largest(sum.last_term());
      term.set_cached(std::exchange(cached, true));
      if (const std::optional<RadiatedMomentum> momentum = sum.momentum(false);
          momentum && momentum->complete) {
        term.set_speed(momentum->size.value);
        term.set_speed_error(momentum->size.error);
      }
      if (!open_) continue;
      const double shortfall = sum.shortfall();
      if (shortfall <= 1 || mode.l >= sum.highest_possible_l()) break;
      convergence.add(mode.l, shortfall);
    }
    return true;
  }

  void report(Run& run, const RecoilSum& sum, const std::vector<v1::RecoilTerm>& terms) const {
    v1::Event event;
    for (const v1::RecoilTerm& term : terms) {
      *event.mutable_recoil_term() = term;
      run.emit(std::exchange(event, {}));
    }
    const Sampling& sampling = times_.sampling;
    for (std::int64_t index = 0; index < sampling.count;) {
      v1::Recoil& part = *event.mutable_recoil();
      for (; index < sampling.count && part.samples_size() < recoil_samples_per_event; ++index) {
        const Measured rate = sum.sample(index, open_);
        v1::Recoil::Sample& sample = *part.add_samples();
        sample.set_u(sampling.at(index));
        sample.set_pdot_x(rate.value.real() + 0.0);
        sample.set_pdot_y(rate.value.imag() + 0.0);
        sample.set_error(rate.error);
        if (units_) sample.set_seconds(sample.u() * units_->seconds_per_m());
      }
      part.set_more(index < sampling.count);
      run.emit(std::exchange(event, {}));
    }
    v1::RecoilSummary& summary = *event.mutable_recoil_summary();
    summary.set_lmax(terms.back().l());
    if (const std::optional<RadiatedMomentum> momentum = sum.momentum(open_)) {
      set_momentum(*summary.mutable_total(), momentum->total);
      if (momentum->earlier) set_momentum(*summary.mutable_earlier(), *momentum->earlier);
      if (momentum->complete) set_kick(*summary.mutable_kick(), *momentum, mass_ratio_);
    }
    run.emit(std::move(event));
  }

  WaveTimes times_;
  bool open_, of_kick_;
  double tolerance_;
  double mass_ratio_;
  std::optional<v1::PhysicalUnits> units_;
  double readings_ = 0;
  std::vector<Mode> modes_;  // if l is open, all that it may come to
};

}  // namespace

std::unique_ptr<const Program> recoil_program(const v1::JobSpec& spec,
                                              const TrajectorySource& trajectories) {
  v1::JobSpec own = spec;
  own.mutable_orbit()->clear_mass_ratio();
  // A table is not fitted just to learn that it is windowed, as this one is too.
  const Course course =
      (own.orbit().trajectory().empty() ? resolve_orbit(own.orbit()).orbit : Orbit::isco_plunge())
          .course();
  const bool bound = course.repeats();
  const double mass_ratio = spec.orbit().mass_ratio();
  const bool has_ratio = spec.orbit().has_mass_ratio();
  std::optional<double> tolerance;
  if ((!bound || has_ratio) && !spec.has_lmax() && spec.modes().empty()) {
    tolerance = spec.numerics().has_tol() ? spec.numerics().tol() : kick_tolerance;
    const double least = bound ? limits::min_inspiral_tolerance : limits::min_tolerance;
    require_range("tol", *tolerance, least, limits::max_tolerance);
    // Rounded, it is the tolerance that someone would type, and shares those modes.
    const double of_modes =
        *tolerance / (bound || course.windowed() ? window_tightening : encounter_tightening);
    own.mutable_numerics()->set_tol(std::max(std::stod(fmt::format("{:.6g}", of_modes)), least));
  }
  const ProgramMaker make = [=](const v1::JobSpec& whole, const TrajectorySource& source) {
    return std::make_unique<RecoilProgram>(whole, source, mass_ratio, tolerance);
  };
  if (has_ratio && bound) {
    *own.mutable_orbit() = spec.orbit();
    return inspiral_program(own, make);
  }
  if (has_ratio) require_range("mass_ratio", mass_ratio, 1e-15, 1);
  if (has_ratio && spec.recoil().binary().small_mass() != 0)
    throw InvalidInput("mass_ratio and small_mass clash: give one of them");
  return make(own, trajectories);
}

}  // namespace rwz::server
