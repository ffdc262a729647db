// dE/dω, held to the mode's peak, or to its share of the whole spectrum if that is more.
#include <algorithm>
#include <cmath>

#include "rwz/limits.hpp"
#include "server/core/accuracy/criterion.hpp"
#include "server/core/accuracy/error_estimate.hpp"
#include "server/core/accuracy/tolerance.hpp"

namespace rwz {
namespace {

// Far from its peak a spectrum is mostly noise, of which the finer resolution can have more. Errors
// are widened by up to this factor. Measure on a plunge, at frequencies well beyond its ringing.
constexpr double faint_density_margin = 10;

double peak_of(const std::vector<Estimate>& spectrum) {
  double peak = 0;
  for (const Estimate& density : spectrum) peak = std::max(peak, density.value);
  return peak;
}

double density_allowance(const ModeOptions& options, double peak) {
  const double least = options.scope == Scope::mode
                           ? smallest_flux
                           : tolerance_share(options.mode) *
                                 regime_of(options.orbit).total_scale(options).energy_inf.value /
                                 typical_frequency(options.orbit);
  return options.tolerance * std::max(least, peak);
}

class SpectrumCriterion final : public Criterion {
 public:
  void validate(const ModeOptions& options) const override {
    if (options.orbit.course().repeats())
      throw InvalidInput(
          "a bound orbit has no continuous spectrum: it needs one that does not repeat");
    require_sampling(options.sampling, limits::max_frequencies, 0, limits::max_frequency);
  }

  void add_distance(const ModeOptions& /*options*/, const Trial& other,
                    Trial& trial) const override {
    std::vector<Estimate>& spectrum = trial.solution.spectrum;
    // A density is a square, so it is the amplitudes that are compared.
    for (size_t k = 0; k < spectrum.size(); ++k) {
      spectrum[k].error = 0;
      for (size_t sign = 0; sign < 2; ++sign) {
        const std::complex<double> own = trial.spectral_amplitudes[k].at(sign);
        const double distance = std::abs(own - other.spectral_amplitudes[k].at(sign));
        spectrum[k].error += (2 * std::abs(own) + distance) * distance;
      }
    }
  }

  void add_floor(const ModeOptions& options, const ErrorFloor& floor, Trial& trial) const override {
    const double peak = peak_of(trial.solution.spectrum);
    const double allowed = density_allowance(options, peak);
    for (Estimate& density : trial.solution.spectrum) {
      density.error += 2 * floor.relative * std::sqrt(density.value * peak);
      widen(density.error, faint_density_margin, allowed);
    }
  }

  [[nodiscard]] Excess excess(const ModeOptions& options,
                              const ModeSolution& solution) const override {
    const double allowed = density_allowance(options, peak_of(solution.spectrum));
    Excess worst;
    for (const Estimate& density : solution.spectrum)
      worst.add(Excess::infinity, density.error, allowed);
    return worst;
  }

  void finish(ModeSolution& solution) const override {
    Criterion::finish(solution);
    for (Estimate& density : solution.spectrum) hide_noise(density);
  }
};

}  // namespace

const Criterion& spectrum_criterion() {
  static const SpectrumCriterion criterion;
  return criterion;
}

}  // namespace rwz
