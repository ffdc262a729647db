#include "server/core/math/unit_phase.hpp"

#include "tests/support.hpp"

namespace rwz {
namespace {

TEST(UnitPhase, AgreesWithTheLibraryToTheLastPlaces) {
  testing::Random random(3);
  for (int trial = 0; trial < 1000; ++trial) {
    const long double angle = random.log_between(1e-3, 1e10) * (trial % 2 == 0 ? 1.1L : -1.1L);
    ASSERT_LT(std::abs(std::complex<long double>(unit_phase(angle)) - std::polar(1.0L, angle)),
              3e-19 + 1e-27 * std::abs(angle))
        << angle;
  }
}

}  // namespace
}  // namespace rwz
