#include "server/core/measure/singular_field.hpp"

#include <cmath>
#include <numbers>

#include "server/core/measure/force_modes.hpp"
#include "tests/support.hpp"

namespace rwz {
namespace {

// The closed forms are those of L. Barack and A. Ori, Phys. Rev. D 66 (2002) 084022.
TEST(SingularField, ItsFirstParameterIsTheKnownOne) {
  testing::Random random(20);
  for (int trial = 0; trial < 20; ++trial) {
    const Orbit orbit =
        trial % 2 == 0 ? Orbit::from_elements(random.log_between(8, 100), random.between(0, 0.9))
                       : Orbit::from_constants(random.between(1, 2), -random.log_between(11, 100));
    const OrbitPoint point = orbit.at_time(random.between(-1, 1) * random.log_between(1, 1000));
    const long double r = point.radius();
    const long double momentum = orbit.angular_momentum();
    const auto series =
        singular_field::scalar_parameters(orbit.energy(), momentum, r, point.radial_velocity);
    Regularisations known = scalar_regularisation(orbit, point);
    const long double root = std::hypot(1, momentum / r);
    const long double modulus = momentum / (r * root);
    known[force_phi].b = point.radial_velocity *
                         (std::comp_ellint_1(modulus) - std::comp_ellint_2(modulus)) /
                         (std::numbers::pi_v<long double> * momentum * root);
    for (size_t q = 0; q < series.size(); ++q)
      EXPECT_LT(std::abs(series.at(q)[0] / known.at(q).b - 1), 1e-13) << trial << " " << q;
  }
}

// It holds for the singular field as for the whole, and so for each order in l.
TEST(SingularField, TheForceAlongTheOrbitIsTheRateOfTheField) {
  const Orbit orbit = Orbit::from_elements(8, 0.6);
  const auto at = [&](long double t) {
    const OrbitPoint point = orbit.at_time(t);
    return singular_field::scalar_parameters(orbit.energy(), orbit.angular_momentum(),
                                             point.radius(), point.radial_velocity);
  };
  constexpr long double step = 0.1L;
  const OrbitPoint point = orbit.at_time(25);
  const auto now = at(25);
  const auto change = [&](int n, long double by) {
    return at(25 + by)[regular_field][n] - at(25 - by)[regular_field][n];
  };
  const long double per_time = (1 - point.sigma) / orbit.energy();
  // The differences magnify the round-off by the orbit's time scale over the step.
  for (int n = 0; n <= singular_field::higher_parameters; ++n) {
    const long double rate =
        now[force_t][n] +
        per_time * (point.radial_velocity * now[force_r][n] +
                    orbit.angular_momentum() * now[force_phi][n] / std::pow(point.radius(), 2));
    EXPECT_LT(std::abs((8 * change(n, step) - change(n, 2 * step)) / (12 * step * rate) - 1),
              1e-7 + 100 * singular_field::round_off(n))
        << n;
  }
}

}  // namespace
}  // namespace rwz
