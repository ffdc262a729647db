// Holds inspirals to their error estimates, on random starts, mass ratios and tolerances.
//
// The rates at which E and L change are compared with fluxes computed afresh along the way, which
// the other audits hold to the frequency domain; and the phase with that of a tighter tolerance. A
// segment's waves are compared with those on a table of the same worldline, evolved from far
// earlier.
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <ctime>
#include <map>
#include <tuple>

#include "rwz/errors.hpp"
#include "rwz/inspiral.hpp"
#include "rwz/open_sum.hpp"
#include "rwz/solve.hpp"
#include "tests/audit/draw.hpp"
#include "tests/audit/tally.hpp"

namespace audit {
namespace {

using rwz::Orbit;

rwz::Fluxes converged_fluxes(const Orbit& orbit, double tolerance) {
  rwz::ModeOptions options{.orbit = orbit, .mode = {.l = 2, .m = 2}, .tolerance = tolerance};
  rwz::OpenSum sum(options);
  rwz::Fluxes total;
  while (const std::optional<rwz::Mode> mode = sum.next()) {
    options.mode = *mode;
    const std::optional<rwz::Fluxes> bound = sum.bound_on(*mode);
    const rwz::Fluxes fluxes = bound ? *bound : rwz::solve_mode(options).fluxes;
    sum.add(fluxes);
    accumulate(total, fluxes);
  }
  for (const auto member : rwz::flux_members)
    (total.*member).error += (sum.over_l().remainder().*member).value;
  return total;
}

struct Start {
  double p, e, mass_ratio, tolerance;

  [[nodiscard]] std::string family() const { return e == 0 ? "quasi-circular" : "eccentric"; }
  [[nodiscard]] std::string name() const {
    return fmt::format("p={} e={} nu={} tol={}", p, e, mass_ratio, tolerance);
  }
};

Start draw_start(Draw& draw, double most_e, double least_tolerance) {
  const double mass_ratio = draw.log_between(1e-7, 1e-2);
  const double e = draw.chance(0.3)   ? 0
                   : draw.chance(0.2) ? draw.log_between(1e-5, 0.05)
                                      : draw.between(0.05, most_e);
  const double nearest = e == 0 ? 0 : std::max(0.05, 5 * std::sqrt(mass_ratio));
  return {6 + 2 * e + nearest + draw.log_between(0.01, 30), e, mass_ratio,
          draw.log_between(least_tolerance, 1e-2)};
}

class InspiralAudit {
 public:
  explicit InspiralAudit(bool verbose) : verbose_(verbose) {}

  void course(const Start& start, Draw& draw) {
    const std::clock_t begun = std::clock();
    const Orbit orbit = driven(start, start.tolerance);
    const rwz::Inspiral& inspiral = *orbit.inspiral();
    const rwz::InspiralFacts facts = inspiral.facts();
    const std::string row = "course " + start.family();
    note(row, start, facts.flux_error / start.tolerance, begun);
    const Orbit finer = driven(start, start.tolerance / 10);
    const rwz::InspiralFacts truth = finer.inspiral()->facts();
    count(row, start, "duration", facts.duration.value - truth.duration.value, facts.duration.error,
          truth.duration.error);
    const double t = draw.between(0.1, 0.9) * std::min(facts.duration.value, 1e9);
    count(row, start, "phase", static_cast<double>(orbit.at_time(t).phi - finer.at_time(t).phi),
          inspiral.phase_error_at(t), finer.inspiral()->phase_error_at(t));
    // Nearer the transition a quasi-circular inspiral is not on a geodesic to that accuracy.
    const rwz::InspiralStage now = inspiral.stage_at(t);
    if (start.e == 0 && !(now.adiabatic && 1e3 * std::pow(start.mass_ratio, 2) <
                                               facts.flux_error * std::pow(now.p - 6, 5)))
      return;
    const double step = 1e-5 * std::min(facts.duration.value, 1e9);
    const auto momentum_at = [&](double time) {
      const rwz::InspiralStage stage = inspiral.stage_at(time);
      return stage.p / std::sqrt(stage.p - 3.0L - stage.e * stage.e);
    };
    const auto lost =
        static_cast<double>((momentum_at(t - step) - momentum_at(t + step)) / (2 * step));
    const rwz::Fluxes fluxes =
        converged_fluxes(Orbit::from_elements(now.p, now.e), start.tolerance / 100);
    const double flux = start.mass_ratio * (fluxes.momentum_inf.value + fluxes.momentum_hor.value);
    count(row, start, "loss of L", lost / flux - 1, facts.flux_error,
          start.tolerance / 100 + 2e-15 / (flux * step));
  }

  // What drives the orbit does not matter here.
  void waves(const Start& start, Draw& draw) {
    Orbit orbit = rwz::make_inspiral(Orbit::from_elements(start.p, start.e), start.mass_ratio,
                                     start.tolerance, [](std::span<const Orbit> orbits, double) {
                                       std::vector<rwz::Fluxes> fluxes;
                                       for (const Orbit& own : orbits)
                                         fluxes.push_back(rough_fluxes(own));
                                       return fluxes;
                                     });
    if (draw.chance(0.2)) orbit = orbit.mirror_image();
    const int l = draw.from_to(2, draw.chance(0.8) ? 4 : 8);
    const rwz::Mode mode{.l = l, .m = draw.from_to(0, l)};
    const rwz::Interval usual = orbit.course().usual;
    const double length = std::min(400.0, usual.to - usual.from);
    const double from =
        draw.chance(0.5) ? usual.to - length : draw.between(usual.from, usual.to - length);
    const rwz::ModeOptions options{.orbit = orbit,
                                   .mode = mode,
                                   .goal = rwz::Goal::waveform,
                                   .tolerance = start.tolerance,
                                   .window = rwz::Interval{from, from + length},
                                   .streamed = true};
    const std::clock_t begun = std::clock();
    rwz::ModeSolution found;
    const double excess = rwz::solve_mode(options, [&](const rwz::Progress& progress) {
                            if (progress.piece != nullptr) found.pieces.push_back(*progress.piece);
                            return true;
                          }).excess;
    const std::string row = "waves " + start.family();
    // The last digit of a large phase limits the tolerance.
    const double limit = 3e-16 * std::abs(static_cast<double>(orbit.at(from / 4).phi));
    note(row, start, excess / std::max(1.0, limit / start.tolerance), begun);

    const double shift = std::round(from);
    const auto turn = orbit.at(shift / 4).phi;
    const Orbit table =
        tabulated(orbit, shift, turn, length, start.tolerance < 1e-7 ? 13000 : 4000);
    const rwz::ModeSolution exact = rwz::solve_mode(
        {.orbit = table,
         .mode = mode,
         .goal = rwz::Goal::waveform,
         .tolerance = std::max(start.tolerance / 20, 1e-9),
         .precision = rwz::Precision::standard,
         .window = rwz::Interval{table.course().usual.from, from + length - shift}});
    const std::complex<double> turned(std::polar(1.0L, -mode.m * turn));
    std::array<double, 3> worst{0, 1e-300, 0};
    for (int k = 0; k <= 500; ++k) {
      const double u = from + length * k / 500;
      rwz::Reading own = rwz::read(orbit, mode, found, orbit.at(u / 4));
      rwz::Reading other = rwz::read(table, mode, exact, table.at((u - shift) / 4));
      for (const size_t c : {0, 1, 2, 3, 4, 5, 8, 9}) {
        if (c >= 4 ? !own.has_particle || !other.has_particle
                   : c >= 2 && !(own.has_horizon && other.has_horizon))
          continue;
        const rwz::Measured& a = *rwz::members(own).at(c);
        const rwz::Measured& b = *rwz::members(other).at(c);
        const double apart = std::abs(a.value - b.value * turned);
        if (apart * (worst[1] + worst[2]) > worst[0] * (a.error + b.error))
          worst = {apart, a.error, b.error};
      }
    }
    count(row, start, fmt::format("({},{}) from u = {:.0f}", mode.l, mode.m, from), worst[0],
          worst[1], worst[2]);
  }

  Tally tally;

 private:
  Orbit driven(const Start& start, double tolerance) {
    return rwz::make_inspiral(Orbit::from_elements(start.p, start.e), start.mass_ratio, tolerance,
                              [&](std::span<const Orbit> orbits, double own) {
                                std::vector<rwz::Fluxes> fluxes;
                                for (const Orbit& orbit : orbits) {
                                  const std::tuple key(orbit.p(), orbit.e(), own);
                                  if (!known_.contains(key))
                                    known_[key] = converged_fluxes(orbit, own);
                                  fluxes.push_back(known_[key]);
                                }
                                return fluxes;
                              });
  }

  // With its own origins, for the sake of its digits.
  static Orbit tabulated(const Orbit& orbit, double shift, long double turn, double length,
                         double lead) {
    rwz::Trajectory table;
    for (double t = -lead; t < length + 600;) {
      const rwz::OrbitPoint point = orbit.at_time(static_cast<long double>(shift) + t);
      if (point.radius() < 2.0001) break;
      table.t.push_back(t);
      table.r.push_back(static_cast<double>(point.radius()));
      table.phi.push_back(static_cast<double>(point.phi - turn));
      t += point.radius() < 5 ? 0.125 : 0.5;
    }
    return Orbit::from_trajectory(std::move(table));
  }

  void note(const std::string& row, const Start& start, double excess, std::clock_t begun) {
    const double seconds = static_cast<double>(std::clock() - begun) / CLOCKS_PER_SEC;
    tally.add_mode(row, excess > 1, seconds);
    if (verbose_ || excess > 1)
      fmt::print("{} {}: {:.2g} of the tolerance, {:.2f} s\n", row, start.name(), excess, seconds);
    std::fflush(stdout);
  }

  void count(const std::string& row, const Start& start, const std::string& what, double distance,
             double estimate, double own_error) {
    if (tally.add(row, std::abs(distance), estimate, own_error) && !verbose_) return;
    fmt::print("{}: {} is off by {:.2e}, with the estimates {:.2e} and {:.2e}\n", start.name(),
               what, std::abs(distance), estimate, own_error);
  }

  bool verbose_;
  std::map<std::tuple<long double, long double, double>, rwz::Fluxes> known_;
};

}  // namespace
}  // namespace audit

int main(int argc, char** argv) try {
  unsigned seed = 1;
  unsigned first = 0;
  unsigned waves = 300;
  unsigned courses = 40;
  double most_e = 0.68;
  double least_tolerance = 1e-5;
  bool verbose = false;
  CLI::App app("Holds random inspirals, and the waves along them, to their error estimates.");
  app.option_defaults()->always_capture_default();
  app.add_option("--seed", seed, "Of the random inspirals");
  app.add_option("--first", first, "The number of the first case");
  app.add_option("--waves", waves, "How many cases of waves");
  app.add_option("--courses", courses, "How many cases of the course, which need many fluxes");
  app.add_option("--most-e", most_e, "Of those");
  app.add_option("--least-tol", least_tolerance, "Of those");
  app.add_flag("--verbose", verbose, "Print every case, and not only the faults");
  CLI11_PARSE(app, argc, argv);
  audit::InspiralAudit inspirals(verbose);
  for (unsigned number = first; number < first + std::max(waves, courses); ++number) {
    audit::Draw draw(seed, number);
    if (number < first + waves) {
      audit::Start start = audit::draw_start(draw, 0.95, 1e-10);
      start.tolerance = draw.log_between(1e-10, 1e-4);
      inspirals.waves(start, draw);
    }
    audit::Draw again(seed + 1, number);
    if (number < first + courses)
      inspirals.course(audit::draw_start(again, most_e, least_tolerance), again);
    std::fflush(stdout);
  }
  return inspirals.tally.print() ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
