// All that differs in how steady, periodic, transient and windowed orbits are resolved, evolved and
// judged. Each regime is one file, and regime_of() is the only place that chooses between them.
#pragma once

#include <vector>

#include "server/core/evolution/evolution.hpp"

namespace rwz {

/// The part of a mode's size below which no trial can be trusted.
struct ErrorFloor {
  double designed;  ///< the accuracy that the trial was designed for
  double round_off;
  double relative;  ///< both, and the round-off that gathers slowly
};

/// As `value`s: the fluxes of a trial's waves, and those of its noise.
struct FluxParts {
  Fluxes waves, noise;
};

/// What one evolution takes.
struct Effort {
  double steps = 0;
  double nodes = 0;  ///< that a step works on
  /// Of one period, which is held in memory: the steps, and the even samples made from them.
  double stored_steps = 1, samples = 1;
  /// The work of setting its steppers up, over that for a steady orbit on as many nodes.
  double setups = 1;
  double sourced_steps = 0;  ///< whose sources are worked out, if they are not stored
};

/// Holds no state.
class Regime {
 public:
  virtual ~Regime() = default;

  /// `guess` is the state at apastron of an earlier trial, or empty.
  [[nodiscard]] virtual Trial evolve(const ModeOptions& options, const Resolution& resolution,
                                     bool extended, const Monitor& monitor,
                                     const GridState& guess) const = 0;
  [[nodiscard]] virtual Effort effort(const ModeOptions& options,
                                      const Resolution& resolution) const = 0;

  /// Completes an automatic resolution of which the digits and the degree are set.
  virtual void resolve(const ModeOptions& options, Resolution& resolution) const = 0;
  /// Shortens the step if it is too like that of the coarser trial which it will be compared with.
  /// An error that both share would not show in their distance.
  virtual void outdo_step(const ModeOptions& /*options*/, double /*coarser_step*/,
                          Resolution& /*resolution*/) const {}
  /// The step that reaches the resolution's digits with its rule.
  [[nodiscard]] virtual long double step(const ModeOptions& options,
                                         const Resolution& resolution) const = 0;
  /// The longest step up to `step` that this orbit can take.
  [[nodiscard]] virtual long double fitted_step(const Orbit& /*orbit*/, long double step) const {
    return step;
  }

  /// False if the mode's fluxes are zero because it is static.
  [[nodiscard]] virtual bool radiates(const Mode& /*mode*/) const { return true; }
  /// The digits of a first, rough look at a mode's fluxes.
  [[nodiscard]] virtual double first_flux_digits() const = 0;
  /// Tells a trial's fluxes from its noise, roughly. It serves the choice of the next trial alone.
  [[nodiscard]] virtual FluxParts flux_parts(const ModeOptions& /*options*/,
                                             const Trial& trial) const {
    return {trial.solution.fluxes, {}};
  }
  /// Whether the horizon's fluxes are held to a total of their own, and not to that at infinity.
  [[nodiscard]] virtual bool own_horizon_total() const { return false; }
  /// Whether a trial is one linear solve, whose round-off no iteration lessens or measures.
  [[nodiscard]] virtual bool single_solve() const { return false; }
  /// As rwz::flux_scale(); the same over the options' window; and for Ė at infinity while the orbit
  /// radiates most.
  [[nodiscard]] virtual Fluxes flux_scale(const Orbit& orbit, Field field) const = 0;
  [[nodiscard]] virtual Fluxes total_scale(const ModeOptions& options) const {
    return flux_scale(options.orbit, options.mode.field);
  }
  [[nodiscard]] virtual double power_scale(const Orbit& orbit, Field field) const {
    return flux_scale(orbit, field).energy_inf.value;
  }

  /// Two fluxes can agree by accident. These are the errors, as `error`s, that the distance between
  /// the two waves themselves gives the fluxes of `fine`.
  [[nodiscard]] virtual Fluxes wave_distance(const ModeOptions& options, const Trial& coarse,
                                             const Trial& fine) const = 0;
  /// What round-off and an unfinished iteration leave in each boundary channel.
  [[nodiscard]] virtual std::vector<double> wave_noise(const Orbit& orbit, const Trial& trial,
                                                       double round_off) const = 0;
  /// Adds to the fluxes' errors what no distance can show.
  virtual void add_flux_floor(const ModeOptions& options, const ErrorFloor& floor,
                              Trial& trial) const = 0;
};

const Regime& steady_regime();
const Regime& periodic_regime();
const Regime& transient_regime();
const Regime& windowed_regime();

inline const Regime& regime_of(const Orbit& orbit) {
  switch (orbit.course().repetition) {
    case Repetition::periodic:
      return periodic_regime();
    case Repetition::transient:
      return transient_regime();
    case Repetition::windowed:
      return windowed_regime();
    case Repetition::steady:
      break;
  }
  return steady_regime();
}

}  // namespace rwz
