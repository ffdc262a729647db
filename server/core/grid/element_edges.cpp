#include "server/core/grid/element_edges.hpp"

#include <algorithm>
#include <cmath>

namespace rwz {
namespace {

// Tuned numbers; docs/architecture.md says how to measure one again. Measure the strict ones on
// circular orbits, and the lenient ones on the time of the eccentric benchmarks.
struct Margins {
  double error;            // inside an element, over the root of the accuracy
  double fall_per_degree;  // of the field across one, in e-folds
  double turning;          // of the waves across the last one
};
constexpr Margins strict_margins{0.1, 0.5, 0.3};
constexpr Margins lenient_margins{40, 0.7, 1};
// Round-off bounds that fall.
constexpr double steepest_fall = 7;

Margins margins_of(const FreeElements& free) {
  return free.lenient ? lenient_margins : strict_margins;
}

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

// The errors of many elements add up.
double FreeElements::width(double growth) const {
  const Margins margins = margins_of(*this);
  return std::min(element_width(degree, growth, std::sqrt(accuracy) * margins.error / growth),
                  std::min(margins.fall_per_degree * degree, steepest_fall) / growth);
}

// In the wave zone the field turns by l(l+1)σ/rate.
double FreeElements::growth_at(double growth, double sigma, double rate) const {
  return std::min(growth, 1 + 2 * (l + 0.5) * (l + 0.5) * sigma / rate);
}

// At σ = 0 the field is smooth but not analytic.
double FreeElements::last_edge(double rate) const {
  const double smooth = degree * degree * std::pow(2.0 / -std::log(accuracy), 3);
  const double turning = width(1000) * 1000 / ((l + 0.5) * (l + 0.5)) * margins_of(*this).turning;
  return rate * std::min(smooth, turning);
}

std::vector<double> element_edges(const EdgePlan& plan) {
  const double inner = std::max(xi_of(plan.nearest) - plan.particle_width(plan.nearest) / 2, 0.0);
  std::vector<double> edges{1};
  for (const double xi : inner_edges(plan, inner, plan.free.width(plan.growth)))
    edges.push_back(sigma_of(xi));

  double xi = inner;
  double width = plan.particle_width(plan.nearest);
  while (xi < xi_of(plan.farthest) + width / 4) {
    width = plan.particle_width(std::clamp(sigma_of(xi + width / 2), plan.farthest, plan.nearest));
    xi += width;
    edges.push_back(sigma_of(xi));
  }

  const double last = std::max(plan.free.last_edge(plan.lowest_rate), plan.negligible);
  while (edges.back() > last) {
    xi += plan.free.width(plan.free.growth_at(plan.growth, edges.back(), plan.lowest_rate));
    edges.push_back(sigma_of(xi));
  }
  edges.push_back(0);
  std::reverse(edges.begin(), edges.end());
  return edges;
}

}  // namespace rwz
