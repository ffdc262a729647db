// The ways to evolve a mode at one resolution. Their results have no errors yet: error_estimate.hpp
// gets those from two of them.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <limits>

#include "rwz/options.hpp"
#include "server/core/grid/regrid.hpp"
#include "server/core/grid/resolution.hpp"
#include "server/core/measure/demands.hpp"
#include "server/core/measure/harmonics.hpp"
#include "server/core/measure/radiated.hpp"
#include "server/core/measure/report.hpp"

namespace rwz {

struct Trial {
  ModeSolution solution;
  /// What the iteration for a periodic state left undone, relative to the field, and in Ψ at
  /// infinity and at the horizon.
  double residual = 0;
  std::array<double, 2> boundary_residual{};
  /// Periodic orbits: the largest |Ψ| on a slice.
  double field_size = 0;
  /// Automatic runs for the fluxes of a periodic orbit.
  Harmonics harmonics;
  /// What the spectrum of a transient orbit is made of.
  std::vector<SpectralAmplitudes> spectral_amplitudes;
  /// Periodic orbits, on elements: the periodic state at apastron.
  GridState apastron;
  /// A snapshot of a periodic or transient orbit: the state that it shows.
  GridState on_slice;
  /// Windowed orbits: the totals of equal parts of the window.
  std::vector<Fluxes> partial_fluxes;
  /// The slices between which the signals count.
  double first = -std::numeric_limits<double>::infinity();
  double last = std::numeric_limits<double>::infinity();
};

/// Whether the solver is free to choose everything, and so to refine until the tolerance is met.
inline bool is_automatic(const ModeOptions& options) {
  return !options.scheme.any() && options.initial_data == InitialData::steady;
}

/// The junk-free state of a steady orbit.
template <class Real>
Trial evolve_steady(const ModeOptions& options, const Resolution& resolution,
                    const Monitor& monitor);

/// The same on a periodic one. `guess`, another trial's state at apastron, saves sweeps.
template <class Real>
Trial evolve_periodic(const ModeOptions& options, const Resolution& resolution,
                      const Monitor& monitor, const GridState& guess = {});

/// Either of them from zero data. Readings go to `emit` as they are reached, without errors.
template <class Real>
Trial evolve_from_zero(const ModeOptions& options, const Resolution& resolution,
                       const Monitor& monitor,
                       const std::function<void(const OrbitPoint&, Reading)>& emit);

/// The slices on which an evolution from zero data starts and ends.
std::array<long double, 2> zero_data_span(const ModeOptions& options);

/// A transient orbit, with steps that halve as the particle comes in and double afterwards.
template <class Real>
Trial evolve_transient(const ModeOptions& options, const Resolution& resolution,
                       const Monitor& monitor);

/// Completes the signals that an evolution has recorded, and notes its settings.
void complete_solution(const ModeOptions& options, const Settings& settings,
                       ModeSolution& solution);

}  // namespace rwz
