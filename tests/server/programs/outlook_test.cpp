#include "server/programs/outlook.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "server/jobs/pace.hpp"

namespace rwz::server {
namespace {

TEST(Convergence, FindsWhereAGeometricErrorMeetsTheToleranceFromAnyGuess) {
  for (const int guess : {10, 30, 90}) {
    Convergence sum(guess, 1e-10);
    EXPECT_EQ(sum.expected_lmax(2), guess);
    for (int l = 2; l <= 12; ++l) sum.add(l, std::pow(0.5, l - 29.5));
    EXPECT_EQ(sum.expected_lmax(13), 30);
    EXPECT_NEAR(sum.at(13).error / 1e-10, std::pow(2, 17.5), 1e-6);
  }
}

TEST(Convergence, NeverExpectsToEndBeforeThePresentL) {
  Convergence sum(5, 1e-10);
  for (int l = 2; l <= 12; ++l) sum.add(l, 100);
  EXPECT_GE(sum.expected_lmax(13), 13);
}

TEST(CostTable, SumsAShortListExactlyAndSamplesALongOne) {
  const auto cost = [](size_t k) { return static_cast<double>(k); };
  EXPECT_EQ(CostTable(cost, 5, 5).before(4.5), 0 + 1 + 2 + 3 + 2);
  int asked = 0;
  CostTable grid([&](size_t k) { return ++asked, static_cast<double>(k % 10); }, 100'000, 100'000);
  EXPECT_NEAR(grid.before(100'000) / 450'000, 1, 0.15);
  EXPECT_LE(asked, 260);
}

TEST(CostTable, TakesTheModesInTheOrderOfASum) {
  CostTable costs(Field::gravity, 4, [](const Mode& mode) { return 10.0 * mode.l + mode.m; });
  EXPECT_EQ(costs.before(count_to(Field::gravity, 3)), 20 + 21 + 22 + 30 + 31 + 32 + 33);
}

TEST(Stages, CountTheWorkOfThoseBefore) {
  Stages stages;
  stages.begin([](double ahead) { return Outlook{.done = 3 + ahead, .left = 5}; });
  EXPECT_EQ(stages.outlook(1).done, 4);
  stages.begin([](double) { return Outlook{.done = 1, .left = 4}; });
  EXPECT_EQ(stages.outlook(0).done, 5);
}

TEST(Pace, ForgetsWhatCameFromTheCacheAtTheStart) {
  Pace pace;
  EXPECT_FALSE(pace.seconds_left(0.2, 0, 1100));
  for (int t = 1; t < 10; ++t) pace.seconds_left(t, 1000 + 2 * t, 100 - 2 * t);
  EXPECT_NEAR(pace.seconds_left(10, 1020, 80).value_or(0), 40, 1e-9);
}

TEST(Pace, CarriesOnASlowing) {
  // Work goes by as t^(2/3), and ends at t = 30.
  const auto done = [](double t) { return std::cbrt(t * t); };
  Pace pace;
  double left = 0;
  for (int k = 1; k <= 50; ++k)
    left = pace.seconds_left(0.2 * k, done(0.2 * k), done(30) - done(0.2 * k)).value_or(0);
  EXPECT_NEAR(left, 20, 2.5);
}

}  // namespace
}  // namespace rwz::server
