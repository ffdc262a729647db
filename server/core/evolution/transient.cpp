// The particle starts so far out, and is turned on so gently, that what is missed is below the
// accuracy sought. Grid and steps are geometric in r, so that costs only its logarithm.
#include <algorithm>
#include <cmath>
#include <type_traits>

#include "rwz/limits.hpp"
#include "server/core/evolution/discrete_mode.hpp"
#include "server/core/evolution/evolution.hpp"
#include "server/core/evolution/pace.hpp"
#include "server/core/grid/moving_grid.hpp"
#include "server/core/measure/radiated.hpp"
#include "server/core/measure/signal.hpp"

namespace rwz {
namespace {

class Schedule {
 public:
  Schedule(const ModeOptions& options, const Resolution& resolution)
      : options_(options), resolution_(resolution) {
    const Orbit& orbit = options.orbit;
    const Course& course = orbit.course();
    climax_ = static_cast<double>(orbit.tau_inbound(course.innermost));
    const long double excited =
        course.falls_in ? climax_ : orbit.tau_outbound(2 * course.innermost);
    quiet = static_cast<double>(excited) + ringdown_time(resolution.digits);
    first = static_cast<double>(orbit.tau_inbound(resolution.reach));
    last = course.falls_in ? resolution.reach
                           : static_cast<double>(orbit.tau_outbound(resolution.reach));
    // Away from the hole the slices run ahead of t by up to r/4, and u trails it.
    if (!demands_of(options).fluxes) last = std::max(last, limits::max_time);
  }

  // The slices, each a whole number of its own steps from τ = 0, so that all are exact.
  [[nodiscard]] std::vector<double> slices() const {
    auto tau = static_cast<double>(options_.orbit.tau_inbound(resolution_.turn_on.value().start));
    auto step = static_cast<double>(resolution_.step);
    while (2 * step <= longest_step(tau)) step *= 2;
    tau = std::ceil(tau / step) * step;
    std::vector<double> result{tau};
    // A step doubles only after a run of equal ones, which keeps interpolation well conditioned.
    for (int equal = 0, beyond = 0; beyond < signal_margin; ++equal) {
      while (step > resolution_.step &&
             step > std::min(longest_step(tau), longest_step(tau + step))) {
        step /= 2;
        equal = 0;
      }
      if (equal >= signal_margin && std::fmod(tau, 2 * step) == 0 &&
          2 * step <= longest_step(tau)) {
        step *= 2;
        equal = 0;
      }
      result.push_back(tau += step);
      if (tau > last) ++beyond;
    }
    return result;
  }

  double first, last;
  double quiet;  // the ringing is over

 private:
  [[nodiscard]] double longest_step(double tau) const {
    const double per_e_fold = steps_per_e_fold(resolution_);
    const double ringing =
        static_cast<double>(resolution_.step) + std::max(tau - quiet, 0.0) / per_e_fold;
    if (tau >= climax_ && options_.orbit.course().falls_in) return ringing;
    const double following = step_following(options_, resolution_, options_.orbit.at(tau));
    return std::min(following, tau >= climax_ ? ringing : (climax_ - tau) / per_e_fold);
  }

  const ModeOptions& options_;
  const Resolution& resolution_;
  double climax_;  // periastron, or the crossing of the horizon
};

}  // namespace

template <class Real>
Trial evolve_transient(const ModeOptions& options, const Resolution& resolution,
                       const Monitor& monitor) {
  const Demands demands = demands_of(options);
  const Schedule schedule(options, resolution);
  const std::vector<double> slices = schedule.slices();
  MovingGrid grid(options.orbit, resolution, demands.slice && !resolution.passing_state);
  grid.follow(options.orbit.at(slices.front()));
  auto discrete =
      std::make_unique<DiscreteMode<Real>>(options.orbit, options.mode, grid.resolution());
  Trial trial;
  trial.first = schedule.first;
  trial.last = schedule.last;
  ModeSolution& solution = trial.solution;
  const auto first_kept = std::upper_bound(slices.begin(), slices.end(), schedule.first) -
                          slices.begin() - signal_margin;

  State<Real> state(discrete->size());
  Instant<Real> from = discrete->instant(slices.front());
  std::unique_ptr<Stepper<Real>> stepper;
  InstantQueue<Real> instants;
  double step = 0;
  for (size_t n = 1; n < slices.size(); ++n) {
    report(monitor, {static_cast<double>(n) / static_cast<double>(slices.size())});
    if (demands.slice && slices[n] > options.times.front()) {
      solution.slice = discrete->slice(state, from, options.times.front(), &trial.on_slice);
      break;
    }
    if (grid.follow(from.point)) {
      const GridState old = grid_state(discrete->grid(), resolution.degree, state);
      stepper.reset();
      instants = {};
      discrete =
          std::make_unique<DiscreteMode<Real>>(options.orbit, options.mode, grid.resolution());
      from = discrete->instant(slices[n - 1]);
      state = discrete->adopt(old, from);
    }
    if (!stepper || slices[n] - slices[n - 1] != step) {
      step = slices[n] - slices[n - 1];
      stepper = discrete->stepper(step);
    }
    Instant<Real> to = instants.next(*discrete, n, std::ssize(slices) - 1,
                                     [&](std::int64_t k) { return slices[k]; });
    apply_step<Real>(*stepper, discrete->source(from, to, step), 1, state);
    from = std::move(to);
    if (static_cast<ptrdiff_t>(n) < first_kept) continue;
    solution.boundary.tau.push_back(slices[n]);
    record_boundary<Real>(state, 1, solution.boundary.values);
    // The horizon's channels jump as a particle crosses it, so they cannot be interpolated.
    if (options.orbit.course().falls_in)
      std::fill_n(solution.boundary.values.rbegin(), boundary_channels / 2, 0);
    if (demands.particle && from.cut < static_cast<int>(discrete->size())) {
      solution.particle.tau.push_back(slices[n]);
      record_particle<Real>(discrete->probe(from), state, 1, 1, solution.particle.values);
    }
  }
  complete_solution(options,
                    settings_of(grid.resolution(), static_cast<double>(slices.size() - 1),
                                !std::is_same_v<Real, double>),
                    solution);
  if (demands.fluxes) {
    solution.fluxes = radiated_totals(options.orbit, options.mode, solution.boundary);
  }
  if (demands.spectrum) {
    trial.spectral_amplitudes =
        energy_spectrum(options, solution.boundary, schedule.quiet, monitor);
    for (const auto& [positive, negative] : trial.spectral_amplitudes)
      solution.spectrum.push_back({std::norm(positive) + std::norm(negative)});
  }
  return trial;
}

template Trial evolve_transient<double>(const ModeOptions&, const Resolution&, const Monitor&);
template Trial evolve_transient<Extended>(const ModeOptions&, const Resolution&, const Monitor&);

}  // namespace rwz
