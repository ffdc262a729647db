#include "server/programs/force_forecast.hpp"

#include <algorithm>

namespace rwz::server {
namespace {

// The modes' own errors grow about as l. A sum needs a second attempt ever more often as it ends
// with them between these parts of the tolerance. tests/bench/time_left.py measures both.
constexpr double harmless_noise = 0.95;
constexpr double harmful_noise = 1.15;

CostTable costs_of(const ForceRequest& force, bool finer) {
  return {force.request.field, force.likely_lmax(), [&force, finer](const Mode& mode) {
            return seconds_of(force.mode_request(mode, finer));
          }};
}

}  // namespace

ForceForecast::ForceForecast(Run& run, const ForceRequest& force, bool finer, int likely_lmax)
    : run_(run),
      force_(force),
      last_{force.request.field, lowest_l(force.request.field), 0},
      finer_(finer),
      second_chance_(finer ? 0 : force.second_chance()),
      convergence_(likely_lmax, force.request.tolerance, Convergence::Fall::slowing),
      costs_(costs_of(force, finer)),
      finer_costs_(costs_of(force, true)),
      stage_(run, [this](double ahead) { return outlook(ahead); }) {}

void ForceForecast::taken(const Mode& mode) {
  last_ = mode;
  run_.progress(++done_, static_cast<std::int64_t>(count_to(mode.field, expected_lmax())));
}

void ForceForecast::judged(double excess, double noise_excess, int deadline) {
  error_ = excess * force_.request.tolerance;
  // Once the modes' own errors are most of it, its fall says no more about the last l.
  const bool noisy = excess <= 2 * noise_excess;
  if (!noisy) convergence_.add(last_.l, excess - noise_excess);
  least_lmax_ = excess <= 1 ? 0 : std::min(deadline, last_.l + (noisy ? 2 : 1));
  if (finer_) return;
  const double last_noise = noise_excess * expected_lmax() / std::max(last_.l, 1);
  second_chance_ =
      std::clamp((last_noise - harmless_noise) / (harmful_noise - harmless_noise), 0.0, 1.0);
}

int ForceForecast::expected_lmax() const {
  return force_.request.modes.empty() ? std::max(convergence_.expected_lmax(last_.l), least_lmax_)
                                      : force_.likely_lmax();
}

Outlook ForceForecast::outlook(double ahead) {
  const double count = count_to(last_.field, expected_lmax());
  Outlook own = costs_.outlook(static_cast<double>(done_) + ahead, count);
  if (second_chance_ > 0) own.left += second_chance_ * finer_costs_.before(count);
  if (force_.request.modes.empty())
    own.sum = {last_.l, expected_lmax(), error_, force_.request.tolerance};
  return own;
}

}  // namespace rwz::server
