#include "rwz/faint_modes.hpp"

#include "rwz/open_sum.hpp"
#include "tests/support.hpp"

namespace rwz {
namespace {

// A made-up spectrum that falls by 5 with l, and by 30 with each m below l.
Fluxes made_up(const Mode& mode) {
  const double energy = std::pow(5.0, -mode.l) * std::pow(30.0, mode.m - mode.l);
  return {{energy}, {energy / 100}, {mode.m * energy}, {mode.m * energy / 100}};
}

struct Outcomes {
  int solved = 0, bounded = 0;
  double total = 0, bounds = 0;
};

Outcomes summed(const ModeOptions& options) {
  OpenSum sum(options);
  Outcomes result;
  while (const auto mode = sum.next()) {
    const Fluxes truth = made_up(*mode);
    const auto bound = sum.bound_on(*mode);
    ++(bound ? result.bounded : result.solved);
    result.total += truth.energy_inf.value;
    if (bound) result.bounds += bound->energy_inf.error;
    for (const auto member : flux_members) {
      EXPECT_TRUE(!bound || ((*bound).*member).error >= (truth.*member).value);
    }
    sum.add(bound.value_or(truth));
  }
  return result;
}

TEST(FaintModes, TheirBoundsHoldAndTakeAnEighthOfTheTolerance) {
  for (const double tolerance : {1e-6, 1e-10, 1e-14}) {
    const Outcomes found = summed({.orbit = Orbit::from_elements(10, 0.5), .tolerance = tolerance});
    EXPECT_GT(found.bounded, found.solved / 4);
    EXPECT_LE(found.bounds, tolerance * found.total / 8);
  }
}

TEST(FaintModes, NoneIsBoundedWhereItsOwnDigitsAreWanted) {
  const Orbit eccentric = Orbit::from_elements(10, 0.5);
  EXPECT_EQ(summed({.orbit = Orbit::circular(10)}).bounded, 0);
  EXPECT_EQ(summed({.orbit = eccentric, .scope = Scope::mode}).bounded, 0);
  EXPECT_EQ(summed({.orbit = eccentric, .scheme = {.order = 4}}).bounded, 0);
  EXPECT_EQ(summed({.orbit = eccentric, .initial_data = InitialData::zero}).bounded, 0);
}

}  // namespace
}  // namespace rwz
