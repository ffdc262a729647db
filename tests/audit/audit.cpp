// Holds rwz's error estimates to a second method, on random modes of bound orbits. It fails if a
// true error exceeds its estimate, or if a mode misses the default tolerance. docs/validation.md
// explains its table.
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <atomic>
#include <chrono>
#include <limits>
#include <thread>

#include "rwz/harmonic_series.hpp"
#include "rwz/solve.hpp"
#include "server/core/measure/observables.hpp"
#include "tests/audit/cases.hpp"
#include "tests/audit/tally.hpp"

namespace audit {
namespace {

using reference::Arithmetic;
using reference::Known;

// More than this takes over a few seconds in quadruple precision. Where that is long double, the
// first solution has it already.
constexpr double most_quadruple_work = std::numeric_limits<long double>::digits < 113 ? 3e4 : 0;

class CaseAudit {
 public:
  CaseAudit(Case drawn, unsigned number, Tally& tally)
      : case_(std::move(drawn)),
        number_(number),
        tally_(tally),
        orbit_(rwz::Orbit::from_elements(case_.mode.p, case_.mode.e)),
        mode_{case_.mode.scalar ? rwz::Field::scalar : rwz::Field::gravity, case_.mode.l,
              case_.mode.m} {
    solve_truth(Arithmetic::extended);
  }

  void check(const std::string& command, rwz::Goal goal, double tolerance,
             rwz::Scope scope = rwz::Scope::total) {
    // Held to its own size, a faint mode may miss, and extended precision would take most of the
    // time.
    const bool own = scope == rwz::Scope::mode;
    const auto start = std::chrono::steady_clock::now();
    const rwz::ModeOptions options{
        .orbit = orbit_,
        .mode = mode_,
        .goal = goal,
        .tolerance = tolerance,
        .scope = scope,
        .precision = own ? rwz::Precision::standard : rwz::Precision::automatic};
    const rwz::ModeSolution solution = rwz::solve_mode(options);
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    const std::string row = command + " " + case_.family;
    const std::string line =
        fmt::format("case {}: rwz {} --field {} --p {} --e {} --mode {},{} --tol {}{}", number_,
                    command, case_.mode.scalar ? "scalar" : "gravity", case_.mode.p, case_.mode.e,
                    mode_.l, mode_.m, tolerance, own ? " --tol-scope mode --precision double" : "");
    const bool missed = !own && !solution.tolerance_met() && tolerance >= default_tolerance;
    tally_.add_mode(row, missed, time.count());
    if (missed) fmt::print("{}: missed by a factor of {:.2g}\n", line, solution.excess);

    std::vector<Pair> pairs = pairs_of(goal, solution);
    const bool undecided = std::any_of(pairs.begin(), pairs.end(), [](const Pair& pair) {
      return !Tally::decides(static_cast<double>(pair.truth.error), pair.ours.error);
    });
    if (undecided && arithmetic_ == Arithmetic::extended && truth_.work < most_quadruple_work) {
      solve_truth(Arithmetic::quadruple);
      pairs = pairs_of(goal, solution);
    }
    judge(row, line, pairs);
    if (goal == rwz::Goal::waveform)
      judge("harmonics " + case_.family, line, harmonic_pairs(options, solution));
  }

 private:
  struct Pair {
    std::string name;
    rwz::Measured ours;
    Known truth;
  };

  void judge(const std::string& row, const std::string& line, const std::vector<Pair>& pairs) {
    for (const auto& [name, ours, truth] : pairs) {
      const auto distance =
          static_cast<double>(std::abs(std::complex<long double>(ours.value) - truth.value));
      if (tally_.add(row, distance, ours.error, static_cast<double>(truth.error))) continue;
      fmt::print("{}: {} of size {:.3g} is {:.3g}, and off by {:.3g} estimates\n", line, name,
                 static_cast<double>(std::abs(truth.value)), std::abs(ours.value),
                 distance / ours.error);
    }
    std::fflush(stdout);
  }

  // At each boundary the harmonic that fares worst; and all that rwz leaves out, at u = 0.
  [[nodiscard]] std::vector<Pair> harmonic_pairs(const rwz::ModeOptions& options,
                                                 const rwz::ModeSolution& solution) const {
    if (truth_.harmonics.empty() || rwz::vanishes(mode_)) return {};
    const auto [lowest, highest] =
        std::ranges::minmax(truth_.harmonics, {}, &reference::BoundHarmonic::n);
    const auto all = harmonic_series(options, solution, {{lowest.n, highest.n}}).harmonics;
    const auto badness = [](const Pair& pair) {
      return (std::abs(std::complex<long double>(pair.ours.value) - pair.truth.value) -
              pair.truth.error) /
             pair.ours.error;
    };
    std::vector<Pair> pairs;
    for (const auto& [n, amplitudes] : truth_.harmonics) {
      for (size_t side = 0; side < 2; ++side) {
        const rwz::Harmonic& own = all.at(n - lowest.n);
        Pair pair{fmt::format("n = {} at {}", n, side == 0 ? "infinity" : "the horizon"),
                  side == 0 ? own.infinity : own.horizon, amplitudes.at(side)};
        if (pairs.size() == side) pairs.push_back(pair);
        if (badness(pair) > badness(pairs[side])) pairs[side] = std::move(pair);
      }
    }
    const rwz::HarmonicSeries needed = harmonic_series(options, solution);
    rwz::Measured sum{0, needed.remainder};
    for (const rwz::Harmonic& own : needed.harmonics)
      sum = {sum.value + own.infinity.value, sum.error + own.infinity.error};
    pairs.push_back({"the sum of the harmonics", sum, truth_.readings.front().waves.front()});
    return pairs;
  }

  void solve_truth(Arithmetic arithmetic) {
    truth_ = solve_bound(case_.mode, arithmetic_ = arithmetic, {0, case_.sixteenth, 16});
  }

  // A number that is zero by symmetry, and so has no error, proves nothing and is left out.
  [[nodiscard]] std::vector<Pair> pairs_of(rwz::Goal goal,
                                           const rwz::ModeSolution& solution) const {
    constexpr std::array fluxes{"edot_inf", "edot_hor", "ldot_inf", "ldot_hor"};
    constexpr std::array channels{"psi_inf",   "dt_inf",   "psi_hor",  "dt_hor",
                                  "inner psi", "inner dt", "inner dr", "inner drr",
                                  "outer psi", "outer dt", "outer dr", "outer drr"};
    std::vector<Pair> pairs;
    for (size_t k = 0; k < fluxes.size() && goal == rwz::Goal::fluxes; ++k) {
      const rwz::Estimate& flux = solution.fluxes.*rwz::flux_members.at(k);
      pairs.push_back({fluxes.at(k), {flux.value, flux.error}, truth_.fluxes.at(k)});
    }
    for (size_t j = 0; j < truth_.readings.size() && goal != rwz::Goal::fluxes; ++j) {
      const reference::BoundReading& truth = truth_.readings[j];
      const bool waves = goal == rwz::Goal::waveform;
      rwz::Reading reading =
          read(orbit_, mode_, solution, waves ? orbit_.at(truth.t / 4) : orbit_.at_time(truth.t));
      for (size_t c = waves ? 0 : 4; c < (waves ? 4 : 12); ++c) {
        pairs.push_back(
            {fmt::format("{} at t = {:.6g}", channels.at(c), static_cast<double>(truth.t)),
             *members(reading).at(c), waves ? truth.waves.at(c) : truth.limits.at(c - 4)});
      }
      if (waves) continue;
      const auto mixed =
          mixed_derivatives(orbit_, mode_.m, solution.particle, orbit_.at_time(truth.t), reading);
      for (size_t side = 0; side < 2; ++side)
        pairs.push_back({fmt::format("dtdr at t = {:.6g}", static_cast<double>(truth.t)),
                         mixed.at(side), truth.mixed.at(side)});
    }
    std::erase_if(pairs, [](const Pair& pair) {
      return pair.ours.error == 0 && pair.ours.value == 0.0 && pair.truth.value == 0.0L;
    });
    return pairs;
  }

  Case case_;
  unsigned number_;
  Tally& tally_;
  rwz::Orbit orbit_;
  rwz::Mode mode_;
  Arithmetic arithmetic_ = Arithmetic::extended;
  reference::BoundSolution truth_;
};

}  // namespace
}  // namespace audit

int main(int argc, char** argv) try {
  unsigned seed = 1;
  unsigned first = 0;
  unsigned count = 2000;
  unsigned threads = std::thread::hardware_concurrency();
  int lmax = 30;
  bool quick = false;
  std::string only;
  std::string family;
  CLI::App app("Holds rwz's error estimates to a frequency-domain solver, on random modes.");
  app.option_defaults()->always_capture_default();
  app.add_option("--seed", seed, "Of the random cases");
  app.add_option("--first", first, "The number of the first case");
  app.add_option("--cases", count, "How many");
  app.add_option("--threads", threads, "Cases at once");
  app.add_option("--only", only, "One command")
      ->check(CLI::IsMember({"flux", "particle", "waveform"}));
  app.add_option("--family", family, "One family of orbits")
      ->check(CLI::IsMember({"ordinary", "wide", "resonant", "separatrix", "circular"}));
  app.add_option("--lmax", lmax, "The highest l")->check(CLI::Range(2, 30));
  app.add_flag("--quick", quick, "Leave out the costliest orbits and modes");
  CLI11_PARSE(app, argc, argv);

  audit::Tally tally;
  std::atomic<unsigned> next = first;
  const auto work = [&] {
    for (unsigned number = next++; number < first + count; number = next++) {
      const audit::Case drawn = audit::draw_case(seed, number, quick, lmax);
      if (!family.empty() && family != drawn.family) continue;
      audit::CaseAudit run(drawn, number, tally);
      for (const auto& [command, goal, tolerances] :
           {std::tuple("flux", rwz::Goal::fluxes, drawn.flux_tolerances),
            {"particle", rwz::Goal::particle, drawn.particle_tolerances},
            {"waveform", rwz::Goal::waveform, drawn.waveform_tolerances}}) {
        if (!only.empty() && only != command) continue;
        for (const double tolerance : tolerances) run.check(command, goal, tolerance);
        if (goal == rwz::Goal::fluxes)
          run.check(command, goal, tolerances.back(), rwz::Scope::mode);
      }
    }
  };
  std::vector<std::thread> workers;
  while (workers.size() < threads) workers.emplace_back(work);
  for (std::thread& worker : workers) worker.join();
  return tally.print() ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
