// What is asked of the solver, and what can be known of it before any work starts.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "rwz/mode.hpp"
#include "rwz/orbit.hpp"
#include "rwz/solution.hpp"

namespace rwz {

/// Rises with every change that alters results beyond round-off.
inline constexpr int solver_version = 3;

/// What is wanted of the mode, and so what the tolerance applies to.
enum class Goal {
  fluxes,    ///< relative to the orbit's whole flux
  particle,  ///< each limit, relative to the larger side; on a moving orbit, at its largest
  waveform,  ///< both boundaries, relative to a mode that carries the whole flux; Ψ and ∂tΨ at the
             ///< particle
  snapshot,  ///< Ψ across the slice τ = times[0], relative to its largest value
  spectrum,  ///< unless the orbit repeats: dE/dω at the frequencies of `sampling`, like the fluxes
};

/// With `mode`, the tolerance is relative to the mode's own size, however small.
enum class Scope { total, mode };

/// `extended` has at least the 19 digits of x86's long double.
enum class Precision { automatic, standard, extended };

enum class InitialData {
  steady,  ///< the stepper's own periodic state, which has no junk
  zero,    ///< Ψ = Π = 0, as in arXiv:2306.13153
};

/// Settings made by hand, for bound orbits; the rest stay automatic. The error of such a run, and
/// of one from zero data, is its distance from the automatic steady solution.
struct Scheme {
  std::optional<GridKind> grid = {};
  std::optional<int> nodes = {};  ///< in all, or in each element
  std::optional<int> jumps = {};  ///< the highest derivative whose jump is corrected
  std::optional<int> order = {};  ///< of the Hermite rule; even
  std::optional<double> step = {};

  [[nodiscard]] bool any() const { return grid || nodes || jumps || order || step; }
};

/// from, from + step, …: `count` values.
struct Sampling {
  double from = 0;
  double step = 0;
  std::int64_t count = 0;

  [[nodiscard]] double at(std::int64_t index) const {
    return from + static_cast<double>(index) * step;
  }
};

struct ModeOptions {
  Orbit orbit;
  Mode mode = {};  ///< m ≥ 0; read() and mirrored() give the rest
  Goal goal = Goal::fluxes;
  double tolerance = 1e-10;
  Scope scope = Scope::total;
  Precision precision = Precision::automatic;
  Scheme scheme = {};
  InitialData initial_data = InitialData::steady;
  /// Zero data: fluxes are read at τ = tau_max. Other evolutions start at τ = 0, or earlier if that
  /// leaves less than tau_max before the first time asked for. Requires 0 for steady data.
  double tau_max = 0;
  /// Zero data and Goal::particle: ascending Schwarzschild times. Goal::snapshot: one τ.
  std::vector<double> times = {};
  /// Zero data and Goal::waveform: retarded times. Goal::spectrum: frequencies.
  Sampling sampling = {};
  /// Windowed orbits: the retarded times 4τ that signals cover, or that totals and spectra are
  /// over. The default is the course's usual ones.
  std::optional<Interval> window = {};
  /// Windowed orbits: the pieces of a signal go to the monitor alone, so that memory stays bounded.
  bool streamed = false;
};

/// A window for signals that holds these retarded times. It is rounded up generously, so that
/// similar requests get the same one. Throws InvalidInput if the orbit does not reach that far.
Interval window_round(const Orbit& orbit, const Interval& times);

/// An inspiral is evolved in segments of time, each on its own, so that a long one can be shared
/// out, resumed, or started late. These are the windows of the segments, in order: their signals
/// follow one another, and their fluxes add up. It is empty if the options are to be solved whole.
std::vector<Interval> segment_windows(const ModeOptions& options);

/// The tau_max after which junk from zero data is usually below the default tolerance.
double default_tau_max(const Orbit& orbit);

struct Progress {
  double fraction = 0;  ///< of the present evolution
  /// An evolution from zero data is not periodic, so it hands over its readings as it goes.
  std::span<const Reading> readings = {};
  /// The next of ModeSolution::pieces, as soon as it is final.
  const ModeSolution* piece = nullptr;
};

/// Called many times a second. Returning false makes the solver throw Cancelled.
using Monitor = std::function<bool(const Progress&)>;

/// Throws InvalidInput for options that cannot work or pass limits.hpp.
void validate(const ModeOptions& options);

/// A rough figure for the CPU seconds of solve_mode(), for limits and for sharing out work.
double estimated_seconds(const ModeOptions& options);

/// Roughly the bytes of a windowed orbit's signals; zero for any other result.
double estimated_signal_bytes(const ModeOptions& options);

/// Lower bounds, from leading-order formulas, on the orbit's fluxes summed over all modes.
Fluxes flux_scale(const Orbit& orbit, Field field);

}  // namespace rwz
