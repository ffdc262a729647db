#include "rwz/orbit.hpp"

#include "rwz/errors.hpp"
#include "tests/support.hpp"

namespace rwz {
namespace {

using testing::mentions;
using testing::message_of;

double narrow(long double x) { return static_cast<double>(x); }

// The closed form of Cutler, Kennefick and Poisson, Phys. Rev. D 50 (1994) 3816.
TEST(Orbit, AdvancesByTheEllipticIntegral) {
  testing::Random random(3);
  for (int trial = 0; trial < 100; ++trial) {
    const double e = trial % 4 == 0 ? random.log_between(1e-12, 0.1) : random.between(0, 0.95);
    const double p = 6 + 2 * e + random.log_between(1e-5, 90);
    const Orbit orbit = Orbit::from_elements(p, e);
    const long double wide = p - 6.0L + 2 * e;
    const long double advance =
        4 * std::sqrt(p / wide) * std::comp_ellint_1l(std::sqrt(4 * e / wide));
    EXPECT_NEAR(narrow(orbit.azimuthal_frequency() * 4 * orbit.tau_period() / advance), 1, 1e-13)
        << p << " " << e;
  }
}

TEST(Orbit, ObeysTheGeodesicEquationsAtAnyTime) {
  testing::Random random(4);
  for (const Orbit& orbit : {Orbit::from_elements(10, 0.5), Orbit::from_elements(7.001, 0.5),
                             Orbit::from_elements(100, 0.95), Orbit::from_elements(20, 2),
                             Orbit::from_constants(1, -5), Orbit::from_constants(1.5, 3)}) {
    for (int trial = 0; trial < 40; ++trial) {
      const bool past = trial % 2 == 0 || orbit.kind() == OrbitKind::plunge;
      const double t = trial == 0 ? 0 : random.log_between(1e-3, 1e6) * (past ? -1 : 1);
      const OrbitPoint at = orbit.at_time(t);
      EXPECT_NEAR(narrow(at.time()), t, 1e-15 * (std::abs(t) + 1e3));
      const long double h = 1e-5L * at.radius();
      const OrbitPoint before = orbit.at_time(t - h);
      const OrbitPoint after = orbit.at_time(t + h);
      const long double proper = 2 * h * (1 - at.sigma) / orbit.energy();
      EXPECT_NEAR(narrow((after.radius() - before.radius()) / proper), narrow(at.radial_velocity),
                  1e-8);
      const long double across = orbit.angular_momentum() / at.radius();
      EXPECT_NEAR(narrow((after.phi - before.phi) * at.radius() / proper), narrow(across), 1e-8);
      EXPECT_NEAR(
          narrow(at.radial_velocity * at.radial_velocity + (1 - at.sigma) * (1 + across * across)),
          narrow(orbit.energy() * orbit.energy()), 1e-14);
    }
  }
}

TEST(Orbit, KeepsItsDigitsAtTheTurningPoints) {
  const Orbit orbit = Orbit::from_elements(10, 0.5);
  const long double half_period = 2 * orbit.tau_period();
  for (const long double turn : {0.0L, half_period, -half_period, 2001 * half_period}) {
    const long double slope = orbit.at_time(turn + 1e-3L).radial_velocity / 1e-3L;
    EXPECT_NEAR(narrow(orbit.at_time(turn + 1e-7L).radial_velocity / 1e-7L / slope), 1, 1e-5);
    EXPECT_NEAR(narrow(orbit.at_time(turn).radius()), turn == 0 ? 10 / 1.5 : 20, 1e-14);
  }
}

TEST(Orbit, TheTwoNamesOfAScatteringOrbitAgree) {
  for (const auto& [p, e] : {std::pair(20.0, 1.0), {9.0, 1.2}, {300.0, 12.0}}) {
    const Orbit first = Orbit::from_elements(p, e);
    const Orbit second = Orbit::from_constants(std::max(narrow(first.energy()), 1.0),
                                               narrow(first.angular_momentum()));
    EXPECT_NEAR(narrow(second.p()), p, 1e-12 * p);
    EXPECT_NEAR(narrow(second.e()), e, 1e-12 * e);
  }
}

// The first two orders of the post-Minkowskian expansion: Damour, Phys. Rev. D 97 (2018) 044038.
TEST(Orbit, ScattersWeaklyAsExpected) {
  const double energy = 1.3;
  const double j = 800;
  const double expected = 2 * (2 * energy * energy - 1) / (j * std::sqrt(energy * energy - 1)) +
                          3 * M_PI / 4 * (5 * energy * energy - 1) / (j * j);
  EXPECT_NEAR(narrow(Orbit::from_constants(energy, j).scattering_angle()), expected,
              100 / (j * j * j));
}

TEST(Orbit, RefusalsNameTheBound) {
  const auto refusal = [](auto make) { return message_of<InvalidInput>(make); };
  EXPECT_TRUE(mentions(refusal([] { Orbit::circular(3); }), "3.01"));
  EXPECT_TRUE(mentions(refusal([] { Orbit::from_elements(7, 0.5); }), "separatrix"));
  EXPECT_TRUE(mentions(refusal([] { Orbit::from_elements(10, -0.1); }), "from 0 to 0.95"));
  EXPECT_TRUE(mentions(refusal([] { Orbit::from_elements(1500, 0.5); }), "2000"));
  EXPECT_TRUE(mentions(refusal([] { Orbit::from_elements(9, 5); }), "separatrix"));
  EXPECT_TRUE(mentions(refusal([] { Orbit::from_elements(30, 5.5); }), "energy"));
  EXPECT_TRUE(mentions(refusal([] { Orbit::from_constants(0.9, 4); }), "--p and --e"));
  EXPECT_TRUE(mentions(refusal([] { Orbit::from_constants(1, 1e4); }), "periastron"));
  for (const double momentum : {4.0, 4 + 1e-11, 4 - 1e-11, -4 - 1e-15}) {
    EXPECT_TRUE(mentions(refusal([=] { Orbit::from_constants(1, momentum); }), "whirls"))
        << momentum;
  }
}

}  // namespace
}  // namespace rwz
