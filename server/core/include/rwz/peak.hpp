// Where a mode's wave at infinity is strongest, on an orbit that does not repeat.
#pragma once

#include <optional>
#include <vector>

#include "rwz/solution.hpp"

namespace rwz {

/// On an inspiral its errors include those of the worldline.
struct Peak {
  Estimate u;           ///< retarded time
  Estimate amplitude;   ///< |Ψ|
  Estimate frequency;   ///< minus the rate of the phase of Ψ
  bool at_end = false;  ///< of the range, so that the wave may be stronger beyond it
};

/// Takes a waveform piece by piece.
class PeakFinder {
 public:
  /// It looks between these retarded times, which the pieces must cover.
  PeakFinder(Orbit orbit, const Mode& mode, const Interval& times)
      : orbit_(std::move(orbit)), mode_(mode), slices_{times.from / 4, times.to / 4} {}

  /// A solution for (l, |m|), which counts between its own `slices`.
  void add(const ModeSolution& piece);

  /// Nothing if the wave is lost in its error. If other maxima are as high within the errors, the
  /// errors of the time and of the frequency take them in.
  [[nodiscard]] std::optional<Peak> result() const;

 private:
  void consider(const Peak& peak);

  Orbit orbit_;
  Mode mode_;
  Interval slices_;
  double field_error_ = 0;    // the largest so far
  std::vector<Peak> rivals_;  // the highest first
};

}  // namespace rwz
