#include "server/core/grid/element_edges.hpp"

#include <algorithm>
#include <cmath>

namespace rwz {
namespace {

double xi_of(double sigma) { return sigma >= 1 ? 0 : 2 * std::acosh(1 / std::sqrt(sigma)); }
double sigma_of(double xi) { return 1 / std::pow(std::cosh(xi / 2), 2); }

// In ξ, from the horizon to `end`. They are even, but for those that a passing wave needs narrower.
std::vector<double> inner_edges(const EdgePlan& plan, double end, double widest) {
  std::vector<double> edges;
  while (plan.passing_width) {
    const double width = plan.passing_width(sigma_of(end));
    if (width >= widest || width >= end) break;
    edges.push_back(end);
    end -= width;
  }
  const int count = static_cast<int>(std::ceil(end / widest));
  for (int k = count; k >= 1; --k) edges.push_back(end * k / count);
  std::reverse(edges.begin(), edges.end());
  return edges;
}

}  // namespace

double element_width(int degree, double growth, double accuracy) {
  // The first Chebyshev coefficient left out is binomial(n + growth, n) tanh(width/4)ⁿ.
  const int n = degree + 1;
  double binomial = 1;
  for (int k = 1; k <= n; ++k) binomial *= (growth + k) / k;
  return 4 * std::atanh(std::min(std::pow(accuracy / binomial, 1.0 / n), 0.4));
}

std::vector<double> element_edges(const EdgePlan& plan) {
  const auto free_width = [&](double growth) {
    // The errors of many elements add up, and round-off bounds the fall of the field across one.
    return std::min(element_width(plan.degree, growth, std::sqrt(plan.accuracy) * 0.1 / growth),
                    std::min(0.5 * plan.degree, 7.0) / growth);
  };
  const double inner = std::max(xi_of(plan.nearest) - plan.particle_width(plan.nearest) / 2, 0.0);
  std::vector<double> edges{1};
  for (const double xi : inner_edges(plan, inner, free_width(plan.growth)))
    edges.push_back(sigma_of(xi));

  double xi = inner;
  double width = plan.particle_width(plan.nearest);
  while (xi < xi_of(plan.farthest) + width / 4) {
    width = plan.particle_width(std::clamp(sigma_of(xi + width / 2), plan.farthest, plan.nearest));
    xi += width;
    edges.push_back(sigma_of(xi));
  }

  // In the wave zone the field turns by l(l+1)σ/rate, and at σ = 0 it is smooth but not analytic.
  const double barrier = (plan.l + 0.5) * (plan.l + 0.5);
  const double logarithm = -std::log(plan.accuracy);
  const double smooth = plan.degree * plan.degree * std::pow(2.0 / logarithm, 3);
  const double turning = free_width(1000) * 1000 / barrier * 0.3;
  const double last = std::max(plan.lowest_rate * std::min(smooth, turning), plan.negligible);
  while (edges.back() > last) {
    xi += free_width(std::min(plan.growth, 1 + 2.0 * barrier * edges.back() / plan.lowest_rate));
    edges.push_back(sigma_of(xi));
  }
  edges.push_back(0);
  std::reverse(edges.begin(), edges.end());
  return edges;
}

}  // namespace rwz
