// Solves typical modes of one regime, for a profiler to watch.
//   typical_modes NAME
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <utility>

#include "rwz/inspiral.hpp"
#include "rwz/machine.hpp"
#include "rwz/self_force.hpp"
#include "rwz/solve.hpp"

namespace {

using rwz::Goal;
using rwz::Orbit;
using rwz::Precision;

void solve(const rwz::ModeOptions& options) {
  const rwz::ModeSolution solution = rwz::solve_mode(options);
  if (!solution.tolerance_met()) throw std::runtime_error("a mode missed its tolerance");
  fmt::print("({},{}) in {} precision, with the {} kernels\n", options.mode.l, options.mode.m,
             solution.settings.extended ? "extended" : "double", rwz::kernel_name());
}

void solve_up_to(int lmax, rwz::ModeOptions options) {
  for (int l = 2; l <= lmax; ++l) {
    for (int m = 1; m <= l; ++m) {
      options.mode = {.l = l, .m = m};
      solve(options);
    }
  }
}

Orbit eccentric() { return Orbit::from_elements(10, 0.5); }

std::vector<rwz::Fluxes> rough(std::span<const Orbit> orbits, double /*tolerance*/) {
  std::vector<rwz::Fluxes> result;
  for (const Orbit& orbit : orbits) result.push_back(rough_fluxes(orbit));
  return result;
}

void inspiral_segment() {
  rwz::ModeOptions options{.orbit = make_inspiral(Orbit::from_elements(10, 0.4), 1e-5, 1e-6, rough),
                           .mode = {.l = 2, .m = 2},
                           .goal = Goal::waveform,
                           .tolerance = 1e-6,
                           .window = rwz::Interval{0, 1000}};
  solve(options);
}

// As a job does, it sums the modes for each of some times, and judges the sums after each l from 8
// on.
void self_force(rwz::Field field, const Orbit& orbit, int times) {
  std::vector<rwz::ModeSum> sums;
  sums.reserve(times);
  for (int k = 0; k < times; ++k) sums.emplace_back(orbit, field, 5.0 * k);
  for (int l = lowest_l(field); l <= 10; ++l) {
    for (int m = 0; m <= l; ++m) {
      const rwz::Mode mode{field, l, m};
      const auto solution = rwz::solve_mode({.orbit = orbit, .mode = mode, .goal = Goal::particle});
      for (rwz::ModeSum& sum : sums) sum.add(mode, solution);
    }
    for (const rwz::ModeSum& sum : sums) {
      if (l >= 8)
        fmt::print("l = {} with a noise of {}, with the {} kernels\n", l,
                   std::ranges::max(sum.result().noise), rwz::kernel_name());
    }
  }
}

void merger() {
  solve({.orbit = make_inspiral(Orbit::circular(7), 1e-2, 1e-6, rough),
         .mode = {.l = 2, .m = 2},
         .goal = Goal::waveform,
         .tolerance = 1e-6,
         .window = rwz::Interval{0, 700}});
}

// The rows are a formula's, so that making them costs next to nothing.
void table() {
  rwz::Trajectory rows;
  for (int row = 0; row <= 2000; ++row) {
    const double t = 0.5 * row;
    rows.t.push_back(t);
    rows.r.push_back(10 + 0.5 * std::cos(0.02 * t));
    rows.phi.push_back(0.0316 * t - 0.15 * std::sin(0.02 * t));
  }
  solve({.orbit = Orbit::from_trajectory(std::move(rows)),
         .mode = {.l = 2, .m = 2},
         .goal = Goal::waveform,
         .tolerance = 1e-6});
}

}  // namespace

int main(int argc, char** argv) try {
  constexpr rwz::Mode quadrupole{.l = 2, .m = 2};
  const std::map<std::string, std::function<void()>> workloads{
      {"circular", [&] { solve_up_to(20, {.orbit = Orbit::circular(7.9456)}); }},
      {"eccentric", [&] { solve_up_to(4, {.orbit = eccentric()}); }},
      {"waveform",
       [&] { solve({.orbit = eccentric(), .mode = quadrupole, .goal = Goal::waveform}); }},
      {"particle",
       [&] { solve({.orbit = eccentric(), .mode = quadrupole, .goal = Goal::particle}); }},
      {"scattering",
       [&] {
         solve({.orbit = Orbit::from_constants(1.02, 6), .mode = quadrupole, .tolerance = 1e-4});
       }},
      {"isco",
       [&] {
         solve({.orbit = Orbit::isco_plunge(),
                .mode = quadrupole,
                .goal = Goal::waveform,
                .tolerance = 1e-6});
       }},
      {"inspiral", inspiral_segment},
      {"merger", merger},
      {"table", table},
      {"scalar-force", [] { self_force(rwz::Field::scalar, Orbit::from_elements(10, 0.1), 16); }},
      {"redshift", [] { self_force(rwz::Field::gravity, Orbit::from_elements(10, 0.1), 1); }},
      {"circular-extended",
       [&] {
         solve_up_to(8, {.orbit = Orbit::circular(7.9456), .precision = Precision::extended});
       }},
      {"eccentric-extended", [&] {
         solve({.orbit = eccentric(), .mode = quadrupole, .precision = Precision::extended});
       }}};
  if (argc != 2 || !workloads.contains(argv[1])) {
    fmt::print(stderr, "Name one of these workloads:\n");
    for (const auto& workload : workloads) fmt::print(stderr, "  {}\n", workload.first);
    return 2;
  }
  workloads.at(argv[1])();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
