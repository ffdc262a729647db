#include "rwz/observer.hpp"

#include "tests/support.hpp"

namespace rwz {
namespace {

// The closed forms of Ajith et al., arXiv:0709.0093, and the addition theorem.
TEST(Observer, HarmonicsAreTheStandardOnes) {
  const double theta = 0.8;
  const double c = std::cos(theta);
  const double s = std::sin(theta);
  const std::array<double, 5> quadrupole{(1 - c) * (1 - c) / 2, s * (1 - c), std::sqrt(1.5) * s * s,
                                         s * (1 + c), (1 + c) * (1 + c) / 2};
  for (int m = -2; m <= 2; ++m) {
    EXPECT_LT(std::abs(strain_harmonic(2, m, theta, 0.3) -
                       std::polar(std::sqrt(5 / (16 * M_PI)) * quadrupole.at(m + 2), 0.3 * m)),
              1e-15);
  }
  EXPECT_NEAR(strain_harmonic(3, 3, theta, 0).real(),
              -std::sqrt(21 / (2 * M_PI)) * std::pow(std::cos(theta / 2), 5) * std::sin(theta / 2),
              1e-15);
  double sum = 0;
  for (int m = -100; m <= 100; ++m) sum += std::norm(strain_harmonic(100, m, theta, 1));
  EXPECT_NEAR(sum, 201 / (4 * M_PI), 1e-11);
}

}  // namespace
}  // namespace rwz
