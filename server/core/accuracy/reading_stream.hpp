// The readings of a run from zero data, passed on with their distance from the steady solution.
#pragma once

#include <vector>

#include "rwz/options.hpp"
#include "server/core/accuracy/criterion.hpp"

namespace rwz {

class ReadingStream {
 public:
  /// The references must outlive it.
  ReadingStream(const ModeOptions& options, const ModeSolution& steady, const Monitor& monitor);

  void add(const OrbitPoint& point, Reading reading);
  /// Hands what is left to the monitor.
  void flush();

  /// The readings' errors over what the tolerance allows.
  [[nodiscard]] const Excess& excess() const { return excess_; }
  double fraction = 0;  ///< of the run, for the monitor

 private:
  const ModeOptions& options_;
  const ModeSolution& steady_;
  const Monitor& monitor_;
  std::vector<double> allowed_;
  std::vector<Reading> readings_;
  Excess excess_;
};

}  // namespace rwz
