// How the results of each goal get their errors, and what the tolerance allows them. Each criterion
// is one file, and criterion_of() is the only place that chooses between them.
#pragma once

#include <algorithm>
#include <array>

#include "server/core/accuracy/regime.hpp"

namespace rwz {

/// The largest ratio of an error to what is allowed, at each place. A boundary can be out of reach
/// while the rest is not.
struct Excess {
  enum Place { infinity, horizon, elsewhere };
  std::array<double, 3> at{};

  void add(Place place, double error, double allowed) {
    at.at(place) = std::max(at.at(place), error == 0 ? 0 : error / allowed);
  }
  [[nodiscard]] double worst() const { return std::ranges::max(at); }
};

/// Sets the solution's excess and outcomes. `hopeless` is for infinity and the horizon.
void note_excess(const Excess& excess, ModeSolution& solution,
                 const std::array<bool, 2>& hopeless = {});

/// Holds no state.
class Criterion {
 public:
  virtual ~Criterion() = default;

  /// Throws InvalidInput if the orbit, the times or the sampling do not suit the goal.
  virtual void validate(const ModeOptions& /*options*/) const {}

  /// The digits of the first resolution tried.
  [[nodiscard]] virtual double first_digits(const ModeOptions& options) const;
  /// The digits that the mode turns out to need, if a trial at `digits` can tell; else zero.
  [[nodiscard]] virtual double digits_needed(const ModeOptions& /*options*/, const Trial& /*trial*/,
                                             double /*digits*/) const {
    return 0;
  }

  /// Gives each number of `trial` its distance from `other`, plus the error that `other` has.
  virtual void add_distance(const ModeOptions& options, const Trial& other, Trial& trial) const = 0;
  /// Adds what a distance can miss, because two errors may happen to agree: the accuracy that the
  /// trial was designed for, its round-off, and what its iteration left undone.
  virtual void add_floor(const ModeOptions& options, const ErrorFloor& floor,
                         Trial& trial) const = 0;
  [[nodiscard]] virtual Excess excess(const ModeOptions& options,
                                      const ModeSolution& solution) const = 0;

  /// Leaves only what was asked for, and no noise in it.
  virtual void finish(ModeSolution& solution) const { solution.boundary = {}; }
};

const Criterion& flux_criterion();
const Criterion& particle_criterion();
const Criterion& waveform_criterion();
const Criterion& snapshot_criterion();
const Criterion& spectrum_criterion();

const Criterion& criterion_of(const ModeOptions& options);

/// Refuses a sampling that has more than `most` values, or any outside [low, high].
void require_sampling(const Sampling& sampling, double most, double low, double high);

}  // namespace rwz
