#include "server/core/math/spline.hpp"

#include <cmath>

#include "tests/support.hpp"

namespace rwz {
namespace {

std::vector<double> even_breaks(double from, double to, int intervals) {
  std::vector<double> breaks;
  for (int k = 0; k <= intervals; ++k) breaks.push_back(std::lerp(from, to, 1.0 * k / intervals));
  return breaks;
}

template <class Curve>
Spline fitted(const std::vector<double>& breaks, int steps, Curve curve) {
  const std::vector<double> places = even_breaks(breaks.front(), breaks.back(), steps);
  return {breaks, places.size(), [&](size_t n) {
            return Spline::Sample{places[n], curve(places[n]), 1};
          }};
}

TEST(Spline, GivesBackAPolynomialOfItsDegreeWithItsTaylorSeries) {
  const Spline spline = fitted({-1, -0.4, 0.1, 0.3, 1}, 400, [](double x) {
    return Spline::Point{std::pow(x, Spline::degree), 3 - 2 * x};
  });
  for (const double x : {-0.7, -0.4, 0.2, 0.85}) {
    const Spline::Local local = spline.at(x, Spline::degree + 1);
    EXPECT_NEAR(local.origin[0] + local.terms[0][0], std::pow(x, Spline::degree), 1e-14);
    EXPECT_NEAR(local.origin[1] + local.terms[0][1], 3 - 2 * x, 1e-14);
    EXPECT_NEAR(local.terms[1][1], -2, 1e-12);
    double binomial = 1;
    for (int n = 1; n <= Spline::degree; ++n) {
      binomial *= (Spline::degree + 1.0 - n) / n;
      // Each derivative magnifies the round-off by about the inverse of an interval.
      EXPECT_NEAR(local.terms.at(n)[0], binomial * std::pow(x, Spline::degree - n),
                  1e-12 * std::pow(5, n))
          << n << " at " << x;
    }
  }
}

TEST(Spline, ConvergesAtOrderSixteen) {
  const auto error_with = [](int intervals) {
    const Spline spline = fitted(even_breaks(0, 200, intervals), 4000, [](double x) {
      return Spline::Point{std::sin(x), std::cos(x)};
    });
    double error = 0;
    for (const double x : even_breaks(90, 110, 333))
      error = std::max(error, std::abs(spline.value(x)[0] - std::sin(x)));
    return error;
  };
  // On even knots h apart, a wave's error is its first alias: (h/(2π − h))¹⁶ of it.
  for (const int intervals : {100, 140, 200}) {
    const double h = 200.0 / intervals;
    EXPECT_NEAR(error_with(intervals) / std::pow(h / (2 * M_PI - h), 16), 1, 0.1) << h;
  }
}

// That is what makes a fit the best one. These functions are all splines on the same knots.
TEST(Spline, ItsWeightedResidualsAreOrthogonalToEverySpline) {
  testing::Random random(4);
  std::vector<Spline::Sample> samples;
  for (const double x : even_breaks(0, 1, 300))
    samples.push_back(
        {x, {random.between(-1, 1), random.between(5, 6)}, random.log_between(0.1, 10)});
  const std::vector<double> breaks{0, 0.2, 0.3, 0.55, 0.7, 1};
  const Spline spline(breaks, samples.size(), [&](size_t n) { return samples[n]; });
  const auto expect_orthogonal = [&](double knot, int power) {
    for (size_t c = 0; c < 2; ++c) {
      double product = 0;
      double size = 0;
      for (const auto& [x, value, weight] : samples) {
        const double term = weight * weight * (spline.value(x).at(c) - value.at(c)) *
                            std::pow(std::max(x - knot, 0.0), power);
        product += term;
        size += std::abs(term);
      }
      EXPECT_LT(std::abs(product), 1e-10 * size) << knot << " " << power;
    }
  };
  for (int power = 0; power <= Spline::degree; ++power) expect_orthogonal(0, power);
  for (size_t k = 1; k + 1 < breaks.size(); ++k) expect_orthogonal(breaks[k], Spline::degree);
}

// As φ has after many turns. The samples are exact in double.
TEST(Spline, ACurveThatHasComeFarIsRightToItsLastPlaces) {
  const Spline spline = fitted(even_breaks(0, 4096, 512), 8192, [](double x) {
    return Spline::Point{10, 0x1p30 + 1024 * x};
  });
  for (const double x : {1000.25, 3000.75}) {
    EXPECT_NEAR(spline.value(x)[0], 10, 4e-15);
    EXPECT_NEAR(spline.value(x)[1], 0x1p30 + 1024 * x, 0x1p-21);
  }
}

}  // namespace
}  // namespace rwz
