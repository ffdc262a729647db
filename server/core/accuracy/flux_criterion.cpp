// Fluxes, held to the orbit's whole flux. A rough first look shows how much of that the mode
// carries, and so how many digits of its own it needs.
#include <algorithm>
#include <cmath>

#include "server/core/accuracy/cost.hpp"
#include "server/core/accuracy/criterion.hpp"
#include "server/core/accuracy/error_estimate.hpp"
#include "server/core/accuracy/tolerance.hpp"

namespace rwz {
namespace {

// A mode is resolved this much better than it is allowed, so that it mostly passes at once. Measure
// the time of `rwz flux --p 10 --e 0.5`.
constexpr double allowance_margin = 4;
// The same for the noise; and the part of it that lies on the waves. Measure both as above.
constexpr double noise_margin = 3;
constexpr double noise_overlap = 0.1;

class FluxCriterion final : public Criterion {
 public:
  [[nodiscard]] double first_digits(const ModeOptions& options) const override {
    return regime_of(options.orbit).first_flux_digits();
  }

  // Each digit divides the noise n by ten. It adds 2an + n² to the square of a wave a.
  [[nodiscard]] double digits_needed(const ModeOptions& options, const Trial& trial,
                                     double digits) const override {
    const auto [waves, noise] = regime_of(options.orbit).flux_parts(options, trial);
    const Fluxes allowed = flux_allowance(options, waves);
    double ratio = 1;
    for (const auto member : flux_members) {
      const double own = std::abs((waves.*member).value) / (allowed.*member).error;
      const double faint =
          std::pow(10, digits) * std::sqrt((noise.*member).value / (allowed.*member).error);
      const double with_noise = std::max(
          allowance_margin * own + noise_overlap * std::sqrt(own) * faint, noise_margin * faint);
      // The noise is too rough a guess to ask for extended precision by itself.
      ratio = std::max({ratio, allowance_margin * own,
                        std::min(with_noise, std::pow(10, standard_ceiling - 1))});
    }
    return std::log10(ratio);
  }

  void add_distance(const ModeOptions& options, const Trial& other, Trial& trial) const override {
    ModeSolution& solution = trial.solution;
    // Any other run is measured against a far better one, which leaves nothing to accident.
    const Fluxes waves = is_automatic(options)
                             ? regime_of(options.orbit).wave_distance(options, other, trial)
                             : Fluxes();
    for (const auto member : flux_members) {
      Estimate& flux = solution.fluxes.*member;
      set_distance(other.solution.fluxes.*member, flux);
      flux.error = std::max(flux.error, (waves.*member).error);
    }
  }

  void add_floor(const ModeOptions& options, const ErrorFloor& floor, Trial& trial) const override {
    regime_of(options.orbit).add_flux_floor(options, floor, trial);
  }

  [[nodiscard]] Excess excess(const ModeOptions& options,
                              const ModeSolution& solution) const override {
    const Fluxes allowed = flux_allowance(options, solution.fluxes);
    Excess worst;
    for (size_t k = 0; k < flux_members.size(); ++k) {
      worst.add(k % 2 == 0 ? Excess::infinity : Excess::horizon,
                (solution.fluxes.*flux_members[k]).error, (allowed.*flux_members[k]).error);
    }
    return worst;
  }

  void finish(ModeSolution& solution) const override {
    Criterion::finish(solution);
    for (const auto member : flux_members) hide_noise(solution.fluxes.*member);
  }
};

}  // namespace

const Criterion& flux_criterion() {
  static const FluxCriterion criterion;
  return criterion;
}

}  // namespace rwz
