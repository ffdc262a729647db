#include "server/core/evolution/step_control.hpp"

#include <algorithm>
#include <limits>

#include "server/core/evolution/pace.hpp"
#include "server/core/measure/signal.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();
constexpr int step_bits = 5;
// A new step leaves this much room, so that it serves for a while. It grows by a factor in this
// range, or not at all.
constexpr double step_room = 1.08;
constexpr double least_growth = 1.15;
constexpr double most_growth = 2;
// A particle inside this σ rings the hole.
constexpr double ringing_sigma = 0.55;

}  // namespace

double step_needed(const ModeOptions& options, const Resolution& resolution, double tau) {
  const OrbitPoint point = options.orbit.at(tau);
  if (point.sigma > 1) return unlimited;
  const double following = step_following(options, resolution, point);
  return point.sigma > ringing_sigma
             ? std::min(following, step_for_ringing(options.mode, resolution))
             : following;
}

StepControl::StepControl(const ModeOptions& options, const Resolution& resolution)
    : options_(options),
      resolution_(resolution),
      ringing_step_(step_for_ringing(options.mode, resolution)) {
  const double tau = resolution.span.from;
  // The first slice that counts needs samples before it. More steps than that precede any growth.
  change_to(std::min(step_needed(options, resolution, tau), resolution.lead / (2 * signal_margin)),
            tau);
}

void StepControl::change_to(double wanted, double tau) {
  step_ = leading_bits(wanted / step_room, step_bits);
  since_ = tau;
  least_need_ = unlimited;
}

double StepControl::next(double tau) {
  // What is faster than the ringing only has to cross the orbit.
  const bool outruns_ringing = least_growth * step_room * step_ < ringing_step_;
  const double grown =
      std::min({least_need_, most_growth * step_, outruns_ringing ? ringing_step_ : unlimited});
  const double waited = tau - since_ - grown * steps_per_e_fold(resolution_);
  if (waited > ringdown_time(resolution_.digits) ||
      (outruns_ringing && waited > 0 && waited > options_.orbit.at(since_).radius() / 2))
    change_to(grown, tau);
  while (true) {
    // Interpolation reaches this far beyond the run.
    const Interval ahead{tau, tau + (run + signal_margin / 2.0) * step_};
    const double end = tau + run * step_;
    const bool crosses = options_.orbit.course().falls_in && options_.orbit.at(end).sigma > 1;
    const double need =
        std::min({step_needed(options_, resolution_, end),
                  crosses ? step_needed(options_, resolution_, tau) : unlimited,
                  step_for_detail(resolution_, options_.orbit.worldline().detail(ahead))});
    if (need < step_) {
      change_to(std::max(need, step_ / 2), tau);
      continue;
    }
    least_need_ = std::min(least_need_, need);
    if (least_need_ < least_growth * step_room * step_) {
      since_ = tau;
      least_need_ = unlimited;
    }
    return step_;
  }
}

}  // namespace rwz
