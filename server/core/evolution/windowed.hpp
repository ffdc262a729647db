// A windowed orbit, evolved a piece at a time so that memory does not grow with its length.
//
// It starts from the junk-free field of its forerunner, early enough for what is left of their
// difference to have rung down before the window.
#pragma once

#include <memory>

#include "server/core/evolution/evolution.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {

struct WindowedStart {
  Forerunner forerunner;
  GridState state;  ///< the forerunner's, at its point; empty if it is steady
};

/// Serves one thread.
class WindowedEvolution {
 public:
  virtual ~WindowedEvolution() = default;

  /// Goes on to this slice, and keeps nothing from before it.
  virtual void skip_to(double tau, const Monitor& monitor) = 0;
  /// The signals from where it is to the slice `last`, or for `most_steps` if that ends sooner.
  /// They have samples beyond both ends, for interpolation.
  virtual Trial advance(double last, size_t most_steps, const Monitor& monitor) = 0;
  /// Goes on to this slice, and gives Ψ across it. Nothing may follow.
  virtual Trial snapshot(double tau, const Monitor& monitor) = 0;
};

/// From the first slice of the resolution's span.
std::unique_ptr<WindowedEvolution> start_windowed(const ModeOptions& options, Resolution resolution,
                                                  bool extended, const WindowedStart& start);

}  // namespace rwz
