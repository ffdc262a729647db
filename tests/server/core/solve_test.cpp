#include "rwz/solve.hpp"

#include "rwz/errors.hpp"
#include "server/core/accuracy/choice.hpp"
#include "server/core/accuracy/regime.hpp"
#include "tests/support.hpp"

namespace rwz {
namespace {

Mode random_mode(testing::Random& random, int lmax) {
  const Field field = random.from_to(0, 2) == 0 ? Field::scalar : Field::gravity;
  const int l = random.from_to(lowest_l(field), random.from_to(2, lmax));
  const int m = random.from_to(0, l);
  return {field, l, vanishes({field, l, m}) ? m + 1 : m};
}

// The same scheme with far more digits, in extended precision, stands in for the truth.
void expect_honest(const ModeOptions& options, double digits) {
  const ModeSolution solution = solve_mode(options);
  const ModeSolution truth =
      regime_of(options.orbit)
          .evolve(options, automatic_resolution(options, digits), true, {}, {})
          .solution;
  SCOPED_TRACE(::testing::Message() << options.orbit.p() << " " << options.orbit.e() << " "
                                    << options.mode.l << "," << options.mode.m);
  EXPECT_TRUE(solution.tolerance_met());
  for (const auto member : flux_members) {
    const Estimate& flux = solution.fluxes.*member;
    if (options.goal == Goal::fluxes) {
      EXPECT_LE(std::abs(flux.value - (truth.fluxes.*member).value), flux.error);
    }
  }
  for (const double t : {0.0, -37.0, 1e4}) {
    Reading found = read(options.orbit, options.mode, solution, options.orbit.at_time(t));
    Reading expected = read(options.orbit, options.mode, truth, options.orbit.at_time(t));
    for (size_t c = 4; c < 12 && options.goal == Goal::particle; ++c) {
      EXPECT_LE(std::abs(members(found)[c]->value - members(expected)[c]->value),
                members(found)[c]->error)
          << c;
    }
  }
}

TEST(Solve, ErrorEstimatesHoldAtAnyRadius) {
  testing::Random random(5);
  for (int trial = 0; trial < 150; ++trial) {
    const double radius = trial < 20 ? (trial % 4 < 2 ? 3.01 : 1e4) : random.log_between(3.01, 1e4);
    expect_honest({.orbit = Orbit::circular(radius),
                   .mode = random_mode(random, 100),
                   .goal = trial % 2 == 0 ? Goal::fluxes : Goal::particle},
                  18);
  }
}

TEST(Solve, ErrorEstimatesHoldOnEccentricOrbits) {
  testing::Random random(6);
  for (int trial = 0; trial < 16; ++trial) {
    const double e = trial % 4 == 0 ? random.log_between(1e-9, 1e-2) : random.between(0, 0.5);
    const double p = 6 + 2 * e + (trial % 5 == 1 ? 1e-3 : random.log_between(0.1, 900));
    expect_honest({.orbit = Orbit::from_elements(p, e),
                   .mode = random_mode(random, 5),
                   .goal = trial % 2 == 0 ? Goal::fluxes : Goal::particle},
                  15.5);
  }
}

TEST(Solve, TheFluxScaleIsBelowTheTrueFlux) {
  for (const Field field : {Field::gravity, Field::scalar}) {
    for (const Orbit& orbit : {Orbit::circular(3.01), Orbit::circular(4), Orbit::circular(12),
                               Orbit::circular(1e4), Orbit::from_elements(7.01, 0.5),
                               Orbit::from_elements(40, 0.8), Orbit::from_constants(1, 0),
                               Orbit::from_constants(1, 12), Orbit::from_constants(1.1, 40)}) {
      Fluxes sum;
      for (int l = lowest_l(field); l <= 4; ++l) {
        for (int m = 0; m <= l; ++m)
          accumulate(sum,
                     solve_mode({.orbit = orbit, .mode = {field, l, m}, .tolerance = 1e-2}).fluxes);
      }
      EXPECT_LT(flux_scale(orbit, field).energy_inf.value, sum.energy_inf.value)
          << orbit.p() << " " << orbit.e();
    }
  }
}

TEST(Solve, AnImpossibleAccuracyIsAResultNotAnError) {
  const ModeSolution solution = solve_mode(
      {.orbit = Orbit::circular(10), .tolerance = 1e-14, .precision = Precision::standard});
  EXPECT_FALSE(solution.tolerance_met());
  const ModeSolution extended = solve_mode({.orbit = Orbit::circular(10), .tolerance = 1e-14});
  EXPECT_TRUE(extended.tolerance_met() && extended.settings.extended);
  EXPECT_LT(std::abs(solution.fluxes.energy_inf.value - extended.fluxes.energy_inf.value),
            solution.fluxes.energy_inf.error);
}

TEST(Solve, EveryKindOfEvolutionCanBeCancelled) {
  const ModeOptions from_zero{
      .orbit = Orbit::circular(10), .initial_data = InitialData::zero, .tau_max = 1e4};
  for (const ModeOptions& options : {from_zero,
                                     {.orbit = Orbit::from_elements(10, 0.9)},
                                     {.orbit = Orbit::from_constants(1, 5)}}) {
    int calls = 0;
    EXPECT_THROW(solve_mode(options, [&](const Progress&) { return ++calls < 50; }), Cancelled);
    EXPECT_EQ(calls, 50);
  }
}

}  // namespace
}  // namespace rwz
