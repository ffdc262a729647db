#include "rwz/flux_sum.hpp"

#include <algorithm>
#include <cmath>

#include "rwz/limits.hpp"
#include "server/core/accuracy/forecast.hpp"
#include "server/core/accuracy/regime.hpp"

namespace rwz {
namespace {

double size_of(const Estimate& term) { return std::abs(term.value) + term.error; }

}  // namespace

FluxSum::FluxSum(const Orbit& orbit, Field field, double tolerance)
    : own_horizon_total_(regime_of(orbit).own_horizon_total()),
      tolerance_(tolerance),
      expected_lmax_(
          std::clamp(lowest_l(field) + 1 +
                         static_cast<int>(std::log(tolerance) / std::log(ratio_between_l(orbit))),
                     lowest_l(field) + 2, limits::max_l)) {}

void FluxSum::add(const Fluxes& term) {
  terms_.push_back(term);
  accumulate(total_, term);
}

Fluxes FluxSum::remainder() const {
  constexpr double slowest = 0.999;
  Fluxes result;
  const size_t count = terms_.size();
  for (const auto member : flux_members) {
    const Estimate& last = terms_.back().*member;
    double ratio = count < 3 ? slowest : 0;
    for (size_t n = std::max<size_t>(count, 3) - 2; n < count; ++n) {
      const double before = size_of(terms_[n - 1].*member);
      if (before > 0)
        ratio = std::max(ratio, std::min(size_of(terms_[n].*member) / before, slowest));
    }
    // A term lost in its own error has no ratio to go by.
    if (count >= 3 && std::abs(last.value) <= 10 * last.error) ratio = std::min(ratio, 0.5);
    // The ratio creeps up with l, hence the factor two.
    (result.*member).value = 2 * size_of(last) * ratio / (1 - ratio);
  }
  return result;
}

bool FluxSum::converged() const { return excess() <= 1; }

double FluxSum::excess() const {
  if (terms_.size() < 3) return HUGE_VAL;
  double worst = 0;
  const Fluxes rest = remainder();
  for (size_t k = 0; k < flux_members.size(); ++k) {
    // As for each mode: a circular orbit's horizon has a total of its own, and where the angular
    // momentum vanishes it is measured against the energy.
    const double whole =
        own_horizon_total_
            ? std::abs((total_.*flux_members[k]).value)
            : std::max(std::abs((total_.*flux_members[k / 2 * 2]).value), total_.energy_inf.value);
    const double own = (rest.*flux_members[k]).value;
    if (own > 0) worst = std::max(worst, own / (tolerance_ * whole / 4));
  }
  return worst;
}

}  // namespace rwz
