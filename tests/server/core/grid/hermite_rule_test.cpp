#include "server/core/grid/hermite_rule.hpp"

#include "rwz/limits.hpp"
#include "tests/support.hpp"

namespace rwz {
namespace {

using Wide = std::complex<long double>;

// One step of u′ = λu + s, given the derivatives of s at both ends.
template <class Source>
Wide scalar_step(int order, Wide lambda, Wide u, long double from, long double step,
                 Source source) {
  Wide start;
  for (const auto& stage : hermite_rule<Extended>(order)) {
    if (!stage.conjugate) start = u;
    Wide right = lambda * start;
    for (size_t i = 0; i < stage.start.size(); ++i) {
      right += std::pow(step, i) * (Wide(stage.start[i]) * source(from, i) +
                                    Wide(stage.end[i]) * source(from + step, i));
    }
    u += Wide(stage.gain) * right / (Wide(stage.root) / step - lambda);
  }
  return u;
}

TEST(HermiteRule, HasItsOrder) {
  const Wide lambda(-0.3, 1);
  const Wide rate(0, 0.7);
  const auto source = [&](long double t, size_t i) {
    return std::pow(rate, static_cast<int>(i)) * std::exp(rate * t);
  };
  const auto exact = [&](long double t) { return std::exp(rate * t) / (rate - lambda); };
  for (int order = 2; order <= limits::max_order; ++order) {
    const auto error = [&](int steps) {
      const long double step = 0.12L * order * 8 / steps;
      Wide u = exact(0);
      for (int n = 0; n < steps; ++n) u = scalar_step(order, lambda, u, n * step, step, source);
      return static_cast<double>(std::abs(u - exact(steps * step)));
    };
    EXPECT_NEAR(std::log2(error(4) / error(8)), order, 0.04 * order + 0.1) << "order " << order;
  }
}

TEST(HermiteRule, EvenOrdersConserveAndOddOnesDamp) {
  const auto none = [](long double, size_t) { return Wide(0); };
  for (int order = 2; order <= limits::max_order; ++order) {
    const auto size = static_cast<double>(std::abs(scalar_step(order, {0, 1e5}, 1, 0, 1, none)));
    EXPECT_NEAR(size, order % 2 == 0 ? 1 : 0, order % 2 == 0 ? 1e-15 : 1e-3) << "order " << order;
  }
}

// For f = y′ with jumps J_n in f⁽ⁿ⁾ at time d into a step h, arXiv:2306.13153 adds four weights to
// the order-4 rule. Freezing the side and then adding the jump function must give the same.
TEST(HermiteRule, FrozenSidesMatchThePapersTimeJumps) {
  testing::Random random(1);
  for (int trial = 0; trial < 50; ++trial) {
    const double h = random.between(0.1, 2);
    const double d = random.between(0, h);
    const std::array<double, 4> jumps{random.between(-1, 1), random.between(-1, 1),
                                      random.between(-1, 1), random.between(-1, 1)};
    const auto before = [](long double t, size_t i) {
      return Wide(std::sin(t + 0.3 + static_cast<double>(i) * M_PI / 2));
    };
    // The i-th derivative of the jump in f; for i = −1, the jump in y.
    const auto jump = [&](int i) {
      double sum = 0;
      for (int n = std::max(i, 0); n < 4; ++n)
        sum += jumps.at(n) * std::pow(h - d, n - i) / std::tgamma(n - i + 1);
      return sum;
    };
    const auto f = [&](double t, size_t i) { return static_cast<double>(before(t, i).real()); };
    const double paper = h / 2 * (f(0, 0) + f(h, 0) + jump(0)) +
                         h * h / 12 * (f(0, 1) - f(h, 1) - jump(1)) + (h - 2 * d) / 2 * jumps[0] +
                         (h * h - 6 * h * d + 6 * d * d) / 12 * jumps[1] -
                         d * (h * h - 3 * h * d + 2 * d * d) / 12 * jumps[2] +
                         d * d * (h - d) * (h - d) / 24 * jumps[3];
    EXPECT_NEAR(static_cast<double>(scalar_step(4, 0, 0, 0, h, before).real()) + jump(-1), paper,
                1e-14);
  }
}

TEST(HermiteRule, SteadyTermsGiveTheStepsOwnPeriodicState) {
  const Wide lambda(-0.4, 2);
  const Wide rate(0, -0.9);
  const auto source = [&](long double t, size_t i) {
    return std::pow(rate, static_cast<int>(i)) * std::exp(rate * t);
  };
  for (const int order : {2, 4, 6, 8, 12}) {
    for (const long double step : {1e-3L, 0.1L, 1.5L}) {
      Wide u = 0;
      for (const auto& term : steady_terms<Extended>(order, step, rate))
        u += Wide(term.weight) / (Wide(term.shift) - lambda);
      EXPECT_LT(
          std::abs(scalar_step(order, lambda, u, 0, step, source) - u * std::exp(rate * step)),
          1e-15)
          << order;
    }
  }
}

}  // namespace
}  // namespace rwz
