// The ways to evolve a mode at one resolution. Their results have no errors yet: error_estimate.hpp
// gets those from two of them.
#pragma once

#include <cstdint>
#include <functional>

#include "rwz/errors.hpp"
#include "rwz/solve.hpp"
#include "server/core/regrid.hpp"
#include "server/core/resolution.hpp"

namespace rwz {

struct Trial {
  ModeSolution solution;
  /// What the iteration for a periodic state left undone, relative to the field, and in Ψ at
  /// infinity and at the horizon.
  double residual = 0;
  std::array<double, 2> boundary_residual{};
  /// Eccentric orbits, on elements: the periodic state at apastron.
  GridState apastron;
  /// Unbound orbits: the slices between which the signals count.
  double first = 0;
  double last = 0;
};

inline bool wants_particle(Goal goal) { return goal == Goal::particle || goal == Goal::waveform; }

/// Throws Cancelled if the monitor says so.
inline void report(const Monitor& monitor, const Progress& progress) {
  if (monitor && !monitor(progress)) throw Cancelled();
}

/// The junk-free state of a bound orbit. `guess`, another trial's state at apastron, saves sweeps.
template <class Real>
Trial evolve_periodic(const ModeOptions& options, const Resolution& resolution,
                      const Monitor& monitor, const GridState& guess = {});

/// A bound orbit from zero data. Readings go to `emit` as they are reached, without errors.
template <class Real>
Trial evolve_from_zero(const ModeOptions& options, const Resolution& resolution,
                       const Monitor& monitor,
                       const std::function<void(const OrbitPoint&, Reading)>& emit);

/// The slices on which an evolution from zero data starts and ends.
std::array<long double, 2> zero_data_span(const ModeOptions& options);

/// Scattering or a plunge, with steps that halve as the particle comes in and double afterwards.
template <class Real>
Trial evolve_unbound(const ModeOptions& options, const Resolution& resolution,
                     const Monitor& monitor);

}  // namespace rwz
