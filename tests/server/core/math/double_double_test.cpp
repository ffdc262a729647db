#include "server/core/math/double_double.hpp"

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <limits>

#include "tests/support.hpp"

namespace rwz {
namespace {

using Exact = boost::multiprecision::cpp_bin_float_50;

Exact exactly(DoubleDouble x) { return Exact(x.high()) + x.low(); }

double relative_error(DoubleDouble found, const Exact& expected) {
  return std::abs(static_cast<double>(exactly(found) / expected - 1));
}

// With all of its digits in use, and of either sign.
DoubleDouble draw_pair(testing::Random& random, double least, double most) {
  const double high = random.log_between(least, most) * (random.from_to(0, 1) * 2 - 1);
  return DoubleDouble::sum(high, high * random.between(-1e-16, 1e-16));
}

TEST(DoubleDouble, ItsArithmeticHasThirtyDigits) {
  testing::Random random(5);
  for (int trial = 0; trial < 200; ++trial) {
    const DoubleDouble a = draw_pair(random, 1e-9, 1e9);
    const DoubleDouble b = draw_pair(random, 1e-9, 1e9);
    const double terms = std::abs(a.high()) + std::abs(b.high());
    ASSERT_LT(abs(exactly(a + b) - (exactly(a) + exactly(b))), 1e-31 * terms);
    ASSERT_LT(abs(exactly(a - b) - (exactly(a) - exactly(b))), 1e-31 * terms);
    ASSERT_LT(relative_error(a * b, exactly(a) * exactly(b)), 1e-30);
    ASSERT_LT(relative_error(a / b, exactly(a) / exactly(b)), 1e-30);
    ASSERT_LT(relative_error(sqrt(abs(a)), sqrt(abs(exactly(a)))), 1e-30);
  }
}

TEST(DoubleDouble, SoHaveItsFunctions) {
  testing::Random random(6);
  for (int trial = 0; trial < 60; ++trial) {
    const DoubleDouble small = draw_pair(random, trial % 2 == 0 ? 1e-20 : 0.5, 1);
    ASSERT_LT(relative_error(sin(small), sin(exactly(small))), 1e-30);
    const DoubleDouble x = draw_pair(random, trial % 2 == 0 ? 1e-9 : 0.3, 50);
    const Exact growing = exp(exactly(x));
    const Exact falling = 1 / growing;
    ASSERT_LT(relative_error(exp(x), growing), 3e-30);
    ASSERT_LT(relative_error(log(3 + abs(x)), log(3 + abs(exactly(x)))), 3e-30);
    ASSERT_LT(relative_error(log(abs(small) / 3), log(abs(exactly(small)) / 3)), 3e-29);
    ASSERT_LT(relative_error(cosh(x), (growing + falling) / 2), 3e-30);
    ASSERT_LT(relative_error(tanh(x), (growing - falling) / (growing + falling)), 3e-30);
  }
}

TEST(DoubleDouble, ItsLowPartCountsInComparisonsAndConversions) {
  const DoubleDouble below = DoubleDouble::sum(3, -0x1p-60);
  EXPECT_TRUE(below < 3 && 3.0 > below && below != 3 && below == 3 - DoubleDouble(0x1p-60));
  EXPECT_TRUE(floor(below) == 2 && floor(-below) == -3);
  EXPECT_EQ(static_cast<double>(below), 3);
  EXPECT_EQ(static_cast<long double>(below), 3 - 0x1p-60L);
  EXPECT_EQ(DoubleDouble(3 - 0x1p-60L).low(), -0x1p-60);
  constexpr long double infinity = std::numeric_limits<long double>::infinity();
  EXPECT_EQ(static_cast<long double>(DoubleDouble(infinity)), infinity);
}

TEST(DoubleDouble, AComplexQuotientUndoesAProduct) {
  using Complex = std::complex<DoubleDouble>;
  const Complex a(1 / DoubleDouble(3), 2);
  const Complex b(3, -4);
  EXPECT_LT(abs(a * b - Complex(9, 14 / DoubleDouble(3))).high(), 1e-30);
  EXPECT_LT(abs(a * b / b - a).high(), 1e-30);
  EXPECT_TRUE(abs(b) == 5);
}

}  // namespace
}  // namespace rwz
