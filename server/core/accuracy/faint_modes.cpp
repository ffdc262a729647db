#include "rwz/faint_modes.hpp"

#include <algorithm>
#include <cmath>

#include "rwz/flux_sum.hpp"
#include "server/core/accuracy/forecast.hpp"
#include "server/core/evolution/evolution.hpp"

namespace rwz {
namespace {

constexpr double part_of_tolerance = 0.125;

// Tuned numbers; docs/architecture.md says how to measure one again.

// The fall of the sum over m is taken to be no faster than this, as its first terms can fall by
// accident; and a bound is this many times what that fall leaves. Measure both with audit_sums.
constexpr double fastest_fall = 0.003;
constexpr double bound_margin = 2;
// A sum that falls more slowly than this has not settled into its tail.
constexpr double slowest_fall = 0.7;
// Each l may spend no more than this part of its own flux on bounds. It protects the estimate of
// the sum's remainder: measure the last l of `rwz flux --p 10 --e 0.5`.
constexpr double part_of_term = 0.02;

// The part of the tolerance below which a mode mostly bounds those after it;
// tests/bench/estimates.py measures it.
constexpr double usual_faintness = 0.02;

// A steady mode costs next to nothing, and even a faint one has digits.
bool may_bound(const ModeOptions& options) {
  return !options.orbit.course().steady() && options.scope == Scope::total && is_automatic(options);
}

double upper_size(const Estimate& flux) { return std::abs(flux.value) + flux.error; }

}  // namespace

bool likely_faint(const ModeOptions& options) {
  const Mode& mode = options.mode;
  if (!may_bound(options) || mode.l < lowest_l(mode.field) + 4 || mode.l - mode.m < 4) return false;
  return likely_part(options.orbit, {mode.field, mode.l - 2, mode.m}) <
         usual_faintness * options.tolerance;
}

FaintModes::FaintModes(const ModeOptions& options)
    : field_(options.mode.field),
      tolerance_(options.tolerance),
      allowed_(may_bound(options)),
      expected_count_(FluxSum(options.orbit, field_, tolerance_).expected_lmax()) {}

// It is released evenly over the l that are expected. As for each mode, the horizon and a vanishing
// angular momentum are measured against the energy at infinity.
Fluxes FaintModes::budget() const {
  const double released = std::min(static_cast<double>(energies_.size()) / expected_count_, 1.0);
  Fluxes result;
  for (size_t k = 0; k < flux_members.size(); ++k) {
    const double whole =
        std::max(std::abs((total_.*flux_members[k / 2 * 2]).value), total_.energy_inf.value);
    (result.*flux_members[k]).error = part_of_tolerance * tolerance_ * released * whole;
  }
  return result;
}

void FaintModes::add(std::span<const Fluxes> modes) {
  const int l = static_cast<int>(modes.size()) - 1;
  double& energy = energies_.emplace_back();
  for (const Fluxes& fluxes : modes) {
    energy += upper_size(fluxes.energy_inf);
    accumulate(total_, fluxes);
  }
  const std::vector<Fluxes> previous = std::exchange(previous_, {modes.begin(), modes.end()});
  if (!allowed_ || energies_.size() < 3) return;
  const auto last = energies_.end() - 1;
  const double ratio = std::max(last[0] / last[-1], last[-1] / last[-2]);
  const double fall = std::max(ratio * ratio, fastest_fall);
  if (!(fall <= slowest_fall)) return;

  const Fluxes most = budget();
  for (int m = 0; m <= l; ++m) {
    if (vanishes({field_, l, m}) || faint_.contains({m, l % 2})) continue;
    // One flux can be near zero by accident, but not together with this neighbour, which is about
    // as strong. Without m there is no angular momentum.
    const Fluxes& neighbour = previous.at(std::abs(m - 1));
    Column column{l, {}, fall};
    for (size_t k = 0; k < (m == 0 ? 2 : flux_members.size()); ++k) {
      const auto member = flux_members[k];
      (column.size.*member).error =
          bound_margin * std::max(upper_size(modes[m].*member), upper_size(neighbour.*member));
    }
    Fluxes spent = spent_;
    accumulate(spent, column.size, fall / (1 - fall));
    const bool within = std::ranges::all_of(
        flux_members, [&](auto member) { return (spent.*member).error <= (most.*member).error; });
    if (!within || column.size.energy_inf.error > part_of_term * energy) continue;
    spent_ = spent;
    faint_.emplace(std::pair(m, l % 2), column);
  }
}

std::optional<Fluxes> FaintModes::bound_on(const Mode& mode) const {
  const auto found = faint_.find({mode.m, mode.l % 2});
  if (found == faint_.end() || mode.l <= found->second.l) return std::nullopt;
  const Column& column = found->second;
  Fluxes result;
  accumulate(result, column.size, std::pow(column.fall, (mode.l - column.l) / 2.0));
  return result;
}

}  // namespace rwz
