// A particle that never changes its radius: each mode has one frequency.
#include <algorithm>
#include <limits>

#include "server/core/accuracy/choice.hpp"
#include "server/core/accuracy/error_estimate.hpp"
#include "server/core/accuracy/tolerance.hpp"
#include "server/core/evolution/pace.hpp"
#include "server/core/grid/element_edges.hpp"
#include "server/core/measure/observables.hpp"

namespace rwz {
namespace {

// Tuned numbers; docs/architecture.md says how to measure one again.

// The rule's order. With a step that leaves no error, it matters only for runs from zero data, so
// measure their time.
constexpr int steady_order = 8;
// The particle's element is this much more accurate than the rest, as the limits are read inside
// it. Measure on the limits at the particle for l up to 100.
constexpr double resting_margin = 0.01;
// A first look costs so little that it may have the digits that most weak modes need. Measure the
// time of `rwz flux --radius 7.9456 --lmax 20`.
constexpr double steady_first_digits = 5;
// A flux that has underflowed is not known to be zero, so none has a smaller error. Measure on the
// horizon's flux at r = 10000 and l = 100.
constexpr double underflow_error = std::numeric_limits<double>::min() * 1e10;

class SteadyRegime final : public Regime {
 public:
  [[nodiscard]] Trial evolve(const ModeOptions& options, const Resolution& resolution,
                             bool extended, const Monitor& monitor,
                             const GridState& /*guess*/) const override {
    return (extended ? evolve_steady<Extended> : evolve_steady<double>)(options, resolution,
                                                                        monitor);
  }

  [[nodiscard]] Effort effort(const ModeOptions& options,
                              const Resolution& resolution) const override {
    return {.steps = is_automatic(options) ? 2.0 : 4.0,
            .nodes = static_cast<double>(resolution.nodes)};
  }

  void resolve(const ModeOptions& options, Resolution& resolution) const override {
    resolution.order = steady_order;
    const double width = element_width(resolution.degree, growth_of(options.mode),
                                       resolution.accuracy() * resting_margin);
    lay_elements(options,
                 {.farthest = static_cast<double>(2 / options.orbit.course().outermost),
                  .lowest_rate = static_cast<double>(rate(options)),
                  .waves = demands_of(options).waves && radiates(options.mode),
                  .particle_width = [width](double) { return width; }},
                 resolution);
    // The steady state costs one solve at any step, so the step is short enough to leave no error.
    Resolution exact;
    exact.order = resolution.order;
    exact.digits = std::numeric_limits<long double>::digits10 + 2;
    resolution.step = step(options, exact);
  }

  [[nodiscard]] long double step(const ModeOptions& options,
                                 const Resolution& resolution) const override {
    return resolved_phase(resolution.order, resolution.accuracy()) / rate(options);
  }

  [[nodiscard]] bool radiates(const Mode& mode) const override { return mode.m != 0; }
  [[nodiscard]] double first_flux_digits() const override { return steady_first_digits; }
  // One frequency makes the horizon's tiny flux cheap to resolve.
  [[nodiscard]] bool own_horizon_total() const override { return true; }
  [[nodiscard]] bool single_solve() const override { return true; }
  [[nodiscard]] Fluxes flux_scale(const Orbit& orbit, Field field) const override {
    return mean_flux_scale(orbit, field);
  }

  [[nodiscard]] Fluxes wave_distance(const ModeOptions& options, const Trial& coarse,
                                     const Trial& fine) const override {
    BoundarySizes sizes{};
    BoundarySizes distances{};
    for (size_t c = 0; c < boundary_channels; ++c) {
      const std::complex<double> value = fine.solution.boundary.values[c];
      sizes[c] = std::sqrt(std::norm(value));
      distances[c] = std::abs(value - coarse.solution.boundary.values[c]);
    }
    return flux_errors(options.mode, sizes, distances);
  }

  [[nodiscard]] std::vector<double> wave_noise(const Orbit& /*orbit*/, const Trial& /*trial*/,
                                               double /*round_off*/) const override {
    return std::vector<double>(boundary_channels);
  }

  void add_flux_floor(const ModeOptions& /*options*/, const ErrorFloor& floor,
                      Trial& trial) const override {
    add_flux_noise({}, floor.relative, trial.solution.fluxes);
    for (const auto member : flux_members) (trial.solution.fluxes.*member).error += underflow_error;
  }

 private:
  // The mode's frequency in τ; for a static mode, that of m = 1.
  static long double rate(const ModeOptions& options) {
    return 4 * std::max(options.mode.m, 1) * options.orbit.course().cycle_frequency;
  }
};

}  // namespace

const Regime& steady_regime() {
  static const SteadyRegime regime;
  return regime;
}

}  // namespace rwz
