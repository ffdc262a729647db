// Any job on an inspiral. Its worldline is not known until the fluxes that drive it are, so this
// program gets those first, and then runs the job's own program on the result. Before that, an
// inspiral on rough fluxes stands in, to check the job and to estimate its cost.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <numbers>
#include <utility>

#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "server/programs/inspiral_messages.hpp"
#include "server/programs/orbit_fluxes.hpp"

namespace rwz::server {
namespace {

// The true inspiral lasts no more than this many times as long as the rough one.
constexpr double rough_margin = 1.4;
// It is slowed down, up to so many times, until it lasts this much longer than is asked for.
constexpr int most_stretchings = 8;
constexpr double end_slack = 300;
constexpr size_t orbits_ahead = 2;
constexpr size_t sampled_orbits = 6;  // of each list, for the cost
constexpr size_t sampled_for_time_left = 32;
constexpr double masses_agree = 1e-3;
// For the spline and the reading of one segment, which the core's estimate leaves out.
constexpr double segment_seconds = 0.05;

v1::Binary* binary_of(v1::JobSpec& spec) {
  if (spec.waveform().has_binary()) return spec.mutable_waveform()->mutable_binary();
  if (spec.recoil().has_binary()) return spec.mutable_recoil()->mutable_binary();
  return spec.path().has_binary() ? spec.mutable_path()->mutable_binary() : nullptr;
}

// The range of time that the job is about. Snapshots and the limits at the particle have none.
const v1::Range* range_of(const v1::JobSpec& spec) {
  if (spec.has_waveform()) return &spec.waveform().u();
  if (spec.has_recoil()) return &spec.recoil().u();
  if (spec.has_flux()) return &spec.flux().u();
  if (spec.has_spectrum()) return &spec.spectrum().u();
  return spec.has_path() ? &spec.path().t() : nullptr;
}

// The latest time that the inspiral must last until. A range may go on after a plunge, and so may
// snapshots; but totals that end with the plunge must start before it.
double latest_time(const v1::JobSpec& spec, bool plunges) {
  double latest = 0;
  const v1::Range* range = range_of(spec);
  if (range != nullptr && !plunges) latest = std::max(range->start(), range->stop());
  if (range != nullptr && plunges &&
      (spec.has_flux() || spec.has_spectrum() || spec.has_recoil()) && !range->has_stop())
    latest = range->start();
  for (const double t : spec.particle().times()) latest = std::max(latest, t);
  for (const double tau : spec.snapshot().taus()) latest = std::max(latest, plunges ? 0 : 4 * tau);
  return latest;
}

v1::JobSpec checked(v1::JobSpec spec) {
  if (spec.field() == v1::FIELD_SCALAR)
    throw InvalidInput("an inspiral is driven by gravitational waves, so it takes no scalar field");
  if (!spec.has_path() && !spec.has_recoil() && !spec.has_lmax() && spec.modes().empty())
    throw InvalidInput("name the modes of an inspiral, with --lmax or --mode");
  if (!spec.numerics().has_tol()) spec.mutable_numerics()->set_tol(windowed_tolerance);
  v1::Binary* binary = binary_of(spec);
  if (binary == nullptr) return spec;
  const double implied = spec.orbit().mass_ratio() * binary->mass();
  if (binary->small_mass() != 0 && implied > 0 &&
      !(std::abs(binary->small_mass() / implied - 1) <= masses_agree)) {
    refuse("small_mass", binary->small_mass(),
           fmt::format("with mass_ratio = {} and mass = {} it is {:.6g}; leave it out",
                       spec.orbit().mass_ratio(), binary->mass(), implied));
  }
  binary->set_small_mass(implied);
  return spec;
}

Request flux_request(double tolerance) {
  v1::JobSpec spec;
  spec.mutable_numerics()->set_tol(tolerance);
  return Request(spec);
}

// Counts the job's progress in orbits whose fluxes it has to compute, and then in segments.
class InspiralRun final : public Run {
 public:
  // `seconds` are those of the fluxes of one orbit, and of all the modes.
  InspiralRun(Run& run, std::int64_t orbits, std::int64_t segments,
              std::function<std::pair<double, double>()> seconds)
      : run_(run), orbits_(orbits), segments_(segments), seconds_(std::move(seconds)) {}

  std::vector<Fluxes> fluxes(std::span<const Orbit> orbits, double tolerance) {
    const Request request = flux_request(tolerance);
    std::vector<Fluxes> totals;
    std::deque<OrbitFluxes> queued;
    const auto named = [&](size_t k) { return NamedOrbit{orbits[k], elements_key(orbits[k])}; };
    CostTable costs([&](size_t k) { return flux_workload(request, named(k)).seconds; },
                    orbits.size(), orbits.size(), sampled_for_time_left);
    const auto later =
        static_cast<double>(std::max<std::int64_t>(orbits_ - computed_ - std::ssize(orbits), 0));
    const Stage stage(run_, [&](double) {
      Outlook outlook =
          costs.outlook(static_cast<double>(totals.size()), static_cast<double>(orbits.size()));
      const auto [of_orbit, of_modes] = seconds_();
      outlook.left += later * of_orbit + of_modes;
      return outlook;
    });
    for (size_t next = 0; totals.size() < orbits.size(); queued.pop_front()) {
      for (; next < orbits.size() && queued.size() < orbits_ahead; ++next)
        queued.emplace_back(*this, request, named(next));
      // What a sum misses is in its error, and so in the inspiral's.
      Verdict unused;
      bool cached = true;
      queued.front().collect(unused, [&](const v1::ModeFlux& flux, std::int64_t, std::int64_t) {
        cached = cached && flux.cached();
      });
      totals.push_back(queued.front().total());
      computed_ += cached ? 0 : 1;
      orbits_ = std::max(orbits_ - (cached ? 1 : 0), computed_);
      run_.progress(computed_, orbits_ + segments_);
    }
    return totals;
  }

  void start_modes(std::int64_t modes) {
    orbits_ = computed_;
    modes_ = modes;
    report(0);
  }

  std::unique_ptr<Ticket> ticket(Task task) override { return run_.ticket(std::move(task)); }
  [[nodiscard]] int threads() const override { return run_.threads(); }
  void check() override { run_.check(); }
  [[nodiscard]] bool watched() const override { return run_.watched(); }
  void emit(v1::Event event) override { run_.emit(std::move(event)); }
  bool was_cached(const storage::Entry& entry) override { return run_.was_cached(entry); }

  void foresee(const Forecast& forecast) override {
    if (modes_ > 0) run_.foresee(forecast);
  }
  void idle(double ahead) override {
    if (modes_ > 0) report(ahead);
    run_.idle(ahead);
  }
  void progress(std::int64_t done, std::int64_t total) override {
    done_ = done;
    modes_ = total;
    report(0);
  }

 private:
  void report(double ahead) {
    const double part =
        std::min((static_cast<double>(done_) + ahead) / static_cast<double>(modes_), 1.0);
    run_.progress(computed_ + static_cast<std::int64_t>(part * static_cast<double>(segments_)),
                  computed_ + segments_);
  }

  Run& run_;
  std::int64_t orbits_, segments_;  // that are expected
  std::function<std::pair<double, double>()> seconds_;
  std::int64_t computed_ = 0, done_ = 0, modes_ = 0;
};

class InspiralProgram final : public Program {
 public:
  InspiralProgram(const v1::JobSpec& spec, ProgramMaker make) : make_(std::move(make)) {
    v1::Orbit geodesic = spec.orbit();
    geodesic.clear_mass_ratio();
    start_.emplace(resolve_orbit(geodesic, [](const std::string&) -> Orbit {
      throw InvalidInput("a trajectory is not driven by its fluxes, so it takes no --mass-ratio");
    }));
    validate_inspiral(start_->orbit, spec.orbit().mass_ratio(),
                      spec.numerics().has_tol() ? spec.numerics().tol() : windowed_tolerance);
    spec_ = checked(spec);

    Orbit rough = rough_inspiral(1);
    const double duration = rough.inspiral()->facts().duration.value;
    require_an_end(duration / rough_margin, duration);
    // Whether it reaches a time near its end is for the true fluxes to say.
    const double latest = latest_time(spec_, rough.course().falls_in);
    if (latest > duration * rough_margin + end_slack)
      refuse("time", latest, fmt::format("this inspiral lasts about {:.2g} M", duration));
    double strength = 1;
    for (int tries = 0; tries < most_stretchings && latest > 0; ++tries) {
      const double reached = rough.inspiral()->facts().duration.value;
      if (reached > latest) break;
      rough = rough_inspiral(strength *= std::max(reached / (latest + end_slack), 0.1));
    }
    rough_ = on(rough);
    own_ = rough_->workload();
    segments_ = own_.units * std::max<std::int64_t>(segments_in(rough), 1);
  }

  [[nodiscard]] v1::Header header() const override {
    v1::Header header = rough_->header();
    header.clear_range();
    return header;
  }

  [[nodiscard]] Workload workload() const override {
    Workload total = own_;
    total.units = segments_ + orbits_;
    if (!spec_.has_path()) total.seconds += segment_seconds * static_cast<double>(segments_);
    total.add(fluxes_workload());
    total.advice =
        spec_.has_path()
            ? "a looser --tol needs the fluxes of fewer orbits"
            : "shorten the inspiral with --from and --to, or take fewer modes or a looser --tol";
    return total;
  }

  v1::Summary run(Run& run) const override {
    InspiralRun own(run, orbits_, segments_, [&, of_orbit = 0.0]() mutable {
      if (of_orbit == 0) of_orbit = fluxes_workload().seconds / static_cast<double>(orbits_);
      return std::pair(of_orbit, own_.seconds);
    });
    const Orbit orbit = inspiral([&](std::span<const Orbit> orbits, double tolerance) {
      return own.fluxes(orbits, tolerance);
    });
    const InspiralFacts facts = orbit.inspiral()->facts();
    require_an_end(facts.duration.value, facts.duration.value);
    const std::unique_ptr<const Program> program = on(orbit);
    v1::Event event;
    *event.mutable_inspiral_summary() = inspiral_summary(
        facts, std::max({spec_.waveform().binary().mass(), spec_.path().binary().mass(),
                         spec_.recoil().binary().mass()}));
    if (const v1::Header header = program->header(); header.has_range())
      *event.mutable_inspiral_summary()->mutable_range() = header.range();
    run.emit(std::move(event));
    own.start_modes(own_.units);
    v1::Summary summary = program->run(own);
    if (facts.flux_error > spec_.numerics().tol()) {
      summary.set_tolerance_met(false);
      summary.add_warnings(fmt::format(
          "The rate at which the orbit shrinks missed the tolerance {:g}: its relative error is up "
          "to {:.1e}. The error of the phase includes that.",
          spec_.numerics().tol(), facts.flux_error));
    }
    return summary;
  }

 private:
  // One of the orbits whose fluxes are needed, and how many it stands for.
  struct Sample {
    Orbit orbit;
    double tolerance, weight;
  };

  [[nodiscard]] Workload fluxes_workload() const {
    Workload total;
    for (const auto& [orbit, tolerance, weight] : samples_)
      total.add(flux_workload(flux_request(tolerance), {orbit, elements_key(orbit)}), weight);
    return total;
  }

  [[nodiscard]] Orbit inspiral(const FluxSource& fluxes) const {
    return make_inspiral(start_->orbit, spec_.orbit().mass_ratio(), spec_.numerics().tol(), fluxes);
  }

  Orbit rough_inspiral(double strength) {
    samples_.clear();
    orbits_ = 0;
    return inspiral([&](std::span<const Orbit> orbits, double tolerance) {
      std::vector<Fluxes> fluxes(orbits.size());
      for (size_t k = 0; k < orbits.size(); ++k)
        accumulate(fluxes[k], rough_fluxes(orbits[k]), strength);
      for (size_t k = 0; k < sampled_orbits; ++k) {
        // The offsets keep the sample from falling in step with the rows of the list.
        const auto turn = static_cast<double>(k);
        const double place = (turn + std::fmod(0.5 + turn * std::numbers::phi, 1)) / sampled_orbits;
        const auto count = static_cast<double>(orbits.size());
        samples_.push_back(
            {orbits[static_cast<size_t>(place * count)], tolerance, count / sampled_orbits});
      }
      orbits_ += std::ssize(orbits);
      return fluxes;
    });
  }

  [[nodiscard]] std::unique_ptr<const Program> on(const Orbit& orbit) const {
    return make_(spec_, [&](const std::string&) { return orbit; });
  }

  [[nodiscard]] std::int64_t segments_in(const Orbit& orbit) const {
    const v1::Range* range = range_of(spec_);
    if (range == nullptr || spec_.has_path() || spec_.has_spectrum()) return 1;
    const Interval& usual = orbit.course().usual;
    return std::ssize(
        segment_windows({.orbit = orbit,
                         .window = Interval{range->has_start() ? range->start() : usual.from,
                                            range->has_stop() ? range->stop() : usual.to}}));
  }

  void require_an_end(double least_duration, double duration) const {
    const v1::Range* range = range_of(spec_);
    if (least_duration < limits::max_time || range == nullptr || range->has_stop()) return;
    throw InvalidInput(fmt::format(
        "this inspiral lasts about {:.2g} M, and the limit of time is {:g} M; end it sooner with "
        "{}, or start it closer in",
        duration, limits::max_time, spec_.has_spectrum() ? "--u-to" : "--to"));
  }

  ProgramMaker make_;
  v1::JobSpec spec_;
  std::optional<NamedOrbit> start_;
  std::unique_ptr<const Program> rough_;
  Workload own_;  // without the fluxes
  std::vector<Sample> samples_;
  std::int64_t orbits_ = 0, segments_ = 0;
};

}  // namespace

std::unique_ptr<const Program> inspiral_program(const v1::JobSpec& spec, ProgramMaker make) {
  return std::make_unique<InspiralProgram>(spec, std::move(make));
}

}  // namespace rwz::server
