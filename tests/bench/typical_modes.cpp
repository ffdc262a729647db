// Solves typical modes of one regime, for a profiler to watch.
//   typical_modes NAME
#include <fmt/format.h>

#include <functional>
#include <map>
#include <stdexcept>
#include <string>

#include "rwz/inspiral.hpp"
#include "rwz/machine.hpp"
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

void inspiral_segment() {
  const auto fluxes = [](std::span<const Orbit> orbits, double /*tolerance*/) {
    std::vector<rwz::Fluxes> result;
    for (const Orbit& orbit : orbits) result.push_back(rough_fluxes(orbit));
    return result;
  };
  rwz::ModeOptions options{
      .orbit = make_inspiral(Orbit::from_elements(10, 0.4), 1e-5, 1e-6, fluxes),
      .mode = {.l = 2, .m = 2},
      .goal = Goal::waveform,
      .tolerance = 1e-6,
      .window = rwz::Interval{0, 1000}};
  solve(options);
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
