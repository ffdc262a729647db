// Holds the fluxes of whole orbits to a second method: bound and unbound ones, summed over l as the
// server does. Of each sum it checks a few of the modes that were solved, and a few of those that
// were only bounded. docs/validation.md explains its table.
#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <chrono>

#include "rwz/open_sum.hpp"
#include "tests/audit/draw.hpp"
#include "tests/audit/tally.hpp"
#include "tests/reference/bound_orbit.hpp"
#include "tests/reference/unbound_orbit.hpp"

namespace audit {
namespace {

// What the second method's energy of an unbound orbit is good to: this part of itself, and this
// part of the orbit's whole.
constexpr double unbound_accuracy = 2e-9;
constexpr double unbound_floor = 1e-17;

struct Sum {
  std::string family;
  double first, second;  // p and e, or E and L
  rwz::ModeOptions options;
};

Sum draw_sum(Draw& draw, unsigned number, bool quick) {
  constexpr std::array families{"ordinary", "scattering", "separatrix", "plunge", "wide"};
  const std::string family = families.at(number % families.size());
  const bool unbound = family == "scattering" || family == "plunge";
  double first = 0;
  double second = 0;
  if (unbound) {
    first = 1 + draw.log_between(1e-4, quick ? 0.05 : 0.5);
    const double r = draw.log_between(4.2, quick ? 30 : 300);
    second = family == "scattering" ? r * std::sqrt(first * first / (1 - 2 / r) - 1)
                                    : (draw.chance(0.2) ? 0 : draw.between(0, 3.99));
  } else {
    second = draw.chance(0.3) ? draw.log_between(1e-4, 0.1) : draw.between(0.1, quick ? 0.5 : 0.85);
    first = family == "wide" ? draw.log_between(30, 300)
                             : 6 + 2 * second +
                                   (family == "ordinary" ? draw.log_between(0.3, 30)
                                                         : draw.log_between(1e-3, 0.3));
  }
  const double tightest = (unbound ? 1e-8 : 1e-11) * (quick ? 1e4 : 1);
  return {family,
          first,
          second,
          {.orbit = unbound ? rwz::Orbit::from_constants(first, second)
                            : rwz::Orbit::from_elements(first, second),
           .mode = {draw.chance(0.4) ? rwz::Field::scalar : rwz::Field::gravity, 2, 2},
           .tolerance = draw.log_between(tightest, 1e-2)}};
}

using Rows = std::vector<std::pair<rwz::Mode, rwz::Fluxes>>;

void check(const Sum& sum, const std::string& kind, const Rows::value_type& row, double whole,
           Tally& tally) {
  const auto& [mode, ours] = row;
  const bool scalar = mode.field == rwz::Field::scalar;
  std::vector<reference::Known> truths;
  if (sum.options.orbit.bound()) {
    const auto fluxes = solve_bound({scalar, sum.first, sum.second, mode.l, mode.m},
                                    reference::Arithmetic::extended)
                            .fluxes;
    truths.assign(fluxes.begin(), fluxes.begin() + (mode.m == 0 ? 2 : 4));
  } else {
    const double energy =
        reference::UnboundOrbit(scalar, sum.first, sum.second, mode.l, mode.m).energy();
    truths = {{energy, unbound_accuracy * energy + unbound_floor * whole}};
  }
  for (size_t k = 0; k < truths.size(); ++k) {
    const rwz::Estimate& flux = ours.*rwz::flux_members.at(k);
    const auto distance = static_cast<double>(std::abs(truths[k].value.real() - flux.value));
    if (tally.add(kind + sum.family, distance, flux.error, static_cast<double>(truths[k].error)))
      continue;
    fmt::print(
        "{} {} {} {}, tolerance {}: flux {} of ({},{}) is {:.3g}, and off by {:.3g} estimates\n",
        scalar ? "scalar" : "gravity", sum.family, sum.first, sum.second, sum.options.tolerance, k,
        mode.l, mode.m, flux.value, distance / flux.error);
    std::fflush(stdout);
  }
}

void audit_sum(Draw& draw, const Sum& sum, int samples, int lmax, Tally& tally) {
  rwz::OpenSum open(sum.options);
  rwz::ModeOptions options = sum.options;
  // The first bound at each m is the closest.
  Rows solved;
  Rows bounded;
  double whole = 0;
  for (auto mode = open.next(); mode && mode->l <= lmax; mode = open.next()) {
    if (const auto bound = open.bound_on(*mode)) {
      if (!open.bound_on({mode->field, mode->l - 2, mode->m}) && bound->energy_inf.error > 0)
        bounded.emplace_back(*mode, *bound);
      open.add(*bound);
      continue;
    }
    options.mode = *mode;
    const auto start = std::chrono::steady_clock::now();
    const rwz::ModeSolution solution = rwz::solve_mode(options);
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    tally.add_mode("solved " + sum.family, !solution.tolerance_met(), time.count());
    if (solution.fluxes.energy_inf.error > 0) solved.emplace_back(*mode, solution.fluxes);
    whole += solution.fluxes.energy_inf.value;
    open.add(solution.fluxes);
  }
  for (const auto& [kind, rows] : {std::pair("solved ", &solved), {"bounded ", &bounded}}) {
    for (int k = 0; k < samples && !rows->empty(); ++k) {
      const auto row = rows->begin() + draw.from_to(0, static_cast<int>(rows->size()) - 1);
      check(sum, kind, *row, whole, tally);
      rows->erase(row);
    }
  }
}

}  // namespace
}  // namespace audit

int main(int argc, char** argv) try {
  unsigned seed = 1;
  unsigned count = 200;
  int samples = 3;
  int lmax = 20;
  bool quick = false;
  bool only_bound = false;
  bool only_unbound = false;
  CLI::App app("Holds the modes of random sums of fluxes to a frequency-domain solver.");
  app.option_defaults()->always_capture_default();
  app.add_option("--seed", seed, "Of the random orbits");
  app.add_option("--cases", count, "How many");
  app.add_option("--samples", samples, "Solved modes to check in each, and as many bounds");
  app.add_option("--lmax", lmax, "The highest l")->check(CLI::Range(2, 30));
  app.add_flag("--quick", quick, "Leave out the costliest orbits and tolerances");
  app.add_flag("--bound", only_bound, "Leave out the unbound orbits, whose second method is slow");
  app.add_flag("--unbound", only_unbound, "Leave out the bound orbits");
  CLI11_PARSE(app, argc, argv);
  audit::Tally tally;
  for (unsigned number = 0; number < count; ++number) {
    audit::Draw draw(seed, number);
    const audit::Sum sum = audit::draw_sum(draw, number, quick);
    if (sum.options.orbit.bound() ? !only_unbound : !only_bound)
      audit::audit_sum(draw, sum, samples, lmax, tally);
  }
  return tally.print() ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
