// What each goal needs an evolution to measure. The stages below accuracy/ ask this table, and
// never the goal itself.
#pragma once

#include "rwz/options.hpp"

namespace rwz {

struct Demands {
  /// When an evolution from zero data hands over a Reading.
  enum class Readings { never, at_times, at_samples };

  /// The fluxes, as means or totals over time. Nothing is then read between two steps.
  bool fluxes = false;
  bool waves = true;      ///< what reaches the two boundaries must be accurate
  bool particle = false;  ///< the limits at the particle are recorded
  bool slice = false;     ///< Ψ across the slice τ = times[0]
  bool spectrum = false;  ///< dE/dω at the frequencies of `sampling`
  Readings readings = Readings::never;
};

inline Demands demands_of(const ModeOptions& options) {
  switch (options.goal) {
    case Goal::particle:
      return {.waves = false, .particle = true, .readings = Demands::Readings::at_times};
    case Goal::waveform:
      return {.particle = true, .readings = Demands::Readings::at_samples};
    case Goal::snapshot:
      return {.slice = true};
    case Goal::spectrum:
      return {.spectrum = true};
    case Goal::fluxes:
      break;
  }
  return {.fluxes = true};
}

}  // namespace rwz
