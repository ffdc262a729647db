#include "server/core/motion/table_worldline.hpp"

#include "rwz/solve.hpp"
#include "tests/server/core/motion/paths.hpp"
#include "tests/support.hpp"

namespace rwz {
namespace {

// Far below Kepler's, about Kepler's, and fast enough to escape.
constexpr std::array forced_omegas{0.01, 0.033, -0.055};

TEST(TableWorldline, AHeldCircleHasTheAccelerationOfItsFormula) {
  for (const auto& [radius, rate] : {std::pair(10.0, 0.02), {4.0, 0.1}, {20.0, 0.03}, {6.0, 0.0}}) {
    const double r = radius;
    const double omega = rate;
    const Orbit orbit = testing::tabulated(
        [=](double t) {
          return testing::Place{r, omega * t, 0, omega};
        },
        0, 300);
    const double f = 1 - 2 / r;
    const double expected =
        std::sqrt(f) * std::abs(1 - r * r * r * omega * omega) / (f - r * r * omega * omega);
    EXPECT_NEAR(orbit.table()->acceleration, expected, 1e-8 * expected) << r;
    EXPECT_EQ(orbit.table()->past, Extension::held);
  }
}

TEST(TableWorldline, FollowsAStronglyForcedPathToItsFirstAndLastRow) {
  for (const double omega : forced_omegas) {
    const testing::Path path = testing::shaken_circle(omega);
    const Orbit orbit = testing::tabulated(path, -100, 100);
    for (const double t : {-100.0, -99.8, -97.3, -0.25, 97.3, 99.8, 100.0}) {
      SCOPED_TRACE(::testing::Message() << omega << " at " << t);
      const OrbitPoint point = orbit.at_time(t);
      const testing::Place place = path(t);
      const auto [energy, momentum] = orbit.worldline().momenta(point);
      EXPECT_NEAR(point.radius(), place.r, 1e-9);
      EXPECT_NEAR(point.phi, place.phi, 1e-10);
      EXPECT_NEAR(energy, (1 - 2 / place.r) * place.u_t(), 1e-8);
      EXPECT_NEAR(momentum, place.r * place.r * place.phi_dot * place.u_t(), 1e-7);
    }
  }
}

TEST(TableWorldline, AStrongForceFadesBeyondTheEndAndLeavesAGeodesic) {
  // The force bears nine tenths of its weight, and L is far too small for an orbit.
  const auto sinking = [](double t) {
    return testing::Place{10 - 0.001 * t, 0.01 * t, -0.001, 0.01};
  };
  const Orbit slow = testing::tabulated(sinking, -100, 100);
  EXPECT_EQ(slow.table()->future, Extension::plunge);
  EXPECT_TRUE(slow.course().falls_in);
  // Its geodesic would have come out of the hole.
  EXPECT_EQ(slow.table()->past, Extension::held);
  EXPECT_NEAR(slow.at_time(-600).radius(), slow.at_time(-900).radius(), 1e-8);

  const Orbit fast = testing::tabulated(testing::shaken_circle(-0.055), -100, 100);
  EXPECT_EQ(fast.table()->past, Extension::unbound);
  EXPECT_EQ(fast.table()->future, Extension::unbound);
  for (const double side : {-1, 1}) {
    const Momenta near = fast.worldline().momenta(fast.at_time(side * 600));
    const Momenta far = fast.worldline().momenta(fast.at_time(side * 3000));
    EXPECT_GT(near.energy, 1);
    EXPECT_NEAR(near.energy, far.energy, 1e-8);
    EXPECT_NEAR(near.angular_momentum, far.angular_momentum, 1e-6);
  }
}

// Up to the last row's retarded time, the waves cannot know how the motion goes on.
TEST(TableWorldline, AStronglyForcedEndDoesNotReachBackIntoTheWaves) {
  const Mode mode{Field::scalar, 1, 1};
  for (const double omega : forced_omegas) {
    const Orbit cut = testing::tabulated(testing::shaken_circle(omega), -100, 100);
    const Orbit longer = testing::tabulated(testing::shaken_circle(omega), -100, 200);
    const Interval times = cut.table()->retarded_times;
    const auto waves = [&](const Orbit& orbit) {
      const ModeSolution solution = solve_mode({.orbit = orbit,
                                                .mode = mode,
                                                .goal = Goal::waveform,
                                                .tolerance = 1e-7,
                                                .window = times});
      return [=](double u) { return read(orbit, mode, solution, orbit.at(u / 4)).infinity.psi; };
    };
    const auto of_cut = waves(cut);
    const auto of_longer = waves(longer);
    for (const double before : {0, 1, 5, 20, 100}) {
      const Measured found = of_cut(times.to - before);
      const Measured expected = of_longer(times.to - before);
      EXPECT_LE(std::abs(found.value - expected.value), found.error + expected.error) << omega;
      EXPECT_LT(found.error, 1e-7 * std::abs(expected.value)) << omega;
    }
  }
}

}  // namespace
}  // namespace rwz
