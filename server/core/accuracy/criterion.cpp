#include "server/core/accuracy/criterion.hpp"

#include <algorithm>
#include <cmath>

namespace rwz {
namespace {

// The first resolution has this many digits beyond the tolerance, and at least so many, so that it
// mostly passes at once. Measure the time of `rwz particle --p 10 --e 0.3 --lmax 10`.
constexpr double spare_first_digits = 0.3;
constexpr double least_first_digits = 3;

}  // namespace

double Criterion::first_digits(const ModeOptions& options) const {
  return std::max(spare_first_digits - std::log10(options.tolerance), least_first_digits);
}

const Criterion& criterion_of(const ModeOptions& options) {
  switch (options.goal) {
    case Goal::particle:
      return particle_criterion();
    case Goal::waveform:
      return waveform_criterion();
    case Goal::snapshot:
      return snapshot_criterion();
    case Goal::spectrum:
      return spectrum_criterion();
    case Goal::fluxes:
      break;
  }
  return flux_criterion();
}

void note_excess(const Excess& excess, ModeSolution& solution,
                 const std::array<bool, 2>& hopeless) {
  const auto outcome = [&](Excess::Place place) {
    return excess.at.at(place) <= 1 ? Outcome::met
           : hopeless.at(place)     ? Outcome::out_of_reach
                                    : Outcome::missed;
  };
  solution.excess = excess.worst();
  solution.at_infinity = outcome(Excess::infinity);
  solution.at_horizon = outcome(Excess::horizon);
}

void ModeSolution::take_worst(const ModeSolution& other) {
  excess = std::max(excess, other.excess);
  table_excess = std::max(table_excess, other.table_excess);
  at_infinity = std::max(at_infinity, other.at_infinity);
  at_horizon = std::max(at_horizon, other.at_horizon);
}

void require_sampling(const Sampling& sampling, double most, double low, double high) {
  require_range("samples", static_cast<double>(sampling.count), 1, most);
  require_range("from", sampling.from, low, high);
  require_range("to", sampling.at(sampling.count - 1), sampling.from, high * (1 + 1e-12));
}

}  // namespace rwz
