// The steps of a windowed orbit, chosen as it goes.
//
// A step shortens as soon as the motion ahead needs that. It grows only once the hole's ringing has
// died, and after a run of equal ones, which keeps interpolation well conditioned.
#pragma once

#include "rwz/options.hpp"
#include "server/core/grid/resolution.hpp"

namespace rwz {

/// The longest step that the motion allows on this slice, whatever came before.
double step_needed(const ModeOptions& options, const Resolution& resolution, double tau);

/// The references must outlive it.
class StepControl {
 public:
  /// So many steps are chosen at once.
  static constexpr int run = 4;

  StepControl(const ModeOptions& options, const Resolution& resolution);

  /// The length of the next run of steps, which starts on this slice.
  double next(double tau);

 private:
  void change_to(double wanted, double tau);

  const ModeOptions& options_;
  const Resolution& resolution_;
  double ringing_step_;
  double step_ = 0;
  double since_ = 0;       // the slice from which a longer step would have done
  double least_need_ = 0;  // since then
};

}  // namespace rwz
