#include "server/core/evolution/period_slices.hpp"

#include "server/core/accuracy/choice.hpp"
#include "server/core/measure/signal.hpp"
#include "tests/support.hpp"

namespace rwz {
namespace {

TEST(PeriodSlices, TheyFillThePeriodAndCarryTheOrbitsOwnMotion) {
  testing::Random random(11);
  for (int trial = 0; trial < 30; ++trial) {
    const double e = trial % 3 == 0 ? 0.95 : random.between(0.01, 0.95);
    const double p = 6 + 2 * e + random.log_between(1e-5, 90);
    SCOPED_TRACE(::testing::Message() << p << " " << e);
    const ModeOptions options{.orbit = Orbit::from_elements(p, e), .goal = Goal::particle};
    const Resolution resolution = automatic_resolution(options, 10);
    const Slices slices = graded_slices(options, resolution);
    ASSERT_EQ(slices.front(), 0);
    ASSERT_EQ(slices.back(), even_slices(options.orbit, resolution).back());
    if (e == 0.95) {
      EXPECT_LT(std::ssize(slices), slices.back() / 2);
    }

    const auto sigma = [&](int slice) {
      const long double tau = options.orbit.course().period_start + slice * resolution.step;
      return static_cast<double>(options.orbit.at(tau).sigma);
    };
    Signal signal;
    for (size_t n = 0; n + 1 < slices.size(); ++n) signal.values.emplace_back(sigma(slices[n]));
    sample_evenly(slices, signal);
    ASSERT_EQ(std::ssize(signal.values), slices.back());
    for (int n = 0; n < slices.back(); ++n)
      ASSERT_NEAR(signal.values[n].real(), sigma(n), 1e-10 * sigma(n)) << n;
  }
}

}  // namespace
}  // namespace rwz
