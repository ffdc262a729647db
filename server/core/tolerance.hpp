// What a tolerance allows each number of one mode. It depends on that mode and the orbit alone, so
// that overlapping requests share their results.
#pragma once

#include "rwz/solve.hpp"

namespace rwz {

/// The allowed error of each flux, as its `error`. Over all modes these add up to no more than the
/// tolerance times the orbit's whole flux.
Fluxes flux_allowance(const ModeOptions& options, const Fluxes& fluxes);

/// The largest ratio of an error in the solution to what is allowed for the options' goal.
double excess_error(const ModeOptions& options, const ModeSolution& solution);

/// The same for one reading of a run from zero data, given the steady solution's sizes.
class ReadingJudge {
 public:
  ReadingJudge(const ModeOptions& options, const ModeSolution& steady);
  [[nodiscard]] double excess(Reading reading) const;

 private:
  std::vector<double> allowed_;
};

/// The largest magnitude in each channel.
std::vector<double> channel_sizes(const Signal& signal);

/// The size against which each particle channel is measured: that of the larger side.
std::vector<double> limit_sizes(const Orbit& orbit, const Signal& particle);

}  // namespace rwz
