// A periodic orbit's source repeats after a radial period, up to a phase, and so does the junk-free
// solution. That state is the fixed point of a sweep through the period, found by Anderson's
// iteration.
#include <algorithm>
#include <cmath>
#include <type_traits>

#include "server/core/evolution/evolution.hpp"
#include "server/core/evolution/period.hpp"
#include "server/core/evolution/period_waves.hpp"
#include "server/core/math/linear_algebra.hpp"

namespace rwz {
namespace {

// Tuned numbers; docs/architecture.md says how to measure one again.

// The junk of a start needs this part of the period to leave, and so much τ for each digit. If that
// is more than so much of the period, a second sweep is cheaper. Measure the time of the
// benchmarks.
constexpr double settling_part = 0.15;
constexpr double settling_per_digit = 10;
constexpr double longest_settling = 0.67;
// What the iteration leaves is slow, so a flux bears more of it: this much more for each l beyond
// 2, up to a limit. It enters the error in any case; measure the time of the benchmarks.
constexpr double leniency_per_l = 10;
constexpr double most_leniency = 100;

constexpr int max_sweeps = 30;
using Vector = std::vector<std::complex<double>>;

template <class Real>
struct Sweep {
  State<Real> apastron;
  State<Real> next;  // the better guess at the periodic state that the sweep leads to
  Vector miss;       // next − start, as Ψ and then as Π times a part of the step
  ModeSolution signals;
  std::vector<std::complex<Real>> stages;  // at the boundaries, if they are kept
};

template <class Real>
State<Real> turned(State<Real> state, std::complex<Real> phase) {
  for (auto* values : {&state.psi, &state.pi}) {
    for (std::complex<Real>& value : *values) value *= phase;
  }
  return state;
}

template <class Real>
class Sweeper {
 public:
  // Sweeps start on the slice `first`, which is in the first period.
  Sweeper(const DiscreteMode<Real>& discrete, Period<Real>& period, std::int64_t first,
          bool keeps_stages, const Monitor& monitor)
      : period_(period),
        first_(first),
        keeps_stages_(keeps_stages),
        monitor_(monitor),
        back_(std::conj(period.phase(period.steps()))),
        inverse_(period_inverse(back_)),
        inverter_(discrete.grid().stepper(inverse_.stages, discrete.orbit().tau_period())),
        pi_weight_(discrete.resolution().step / 10) {}

  // With `extrapolate`, the guess also has what the change would go on to add in later periods.
  Sweep<Real> operator()(const State<Real>& start, bool extrapolate) {
    Sweep<Real> result{start, start, {}, {}, {}};
    State<Real> change = start;
    if (keeps_stages_) result.stages.resize(2 * period_.stages_before(period_.steps()));
    result.miss.reserve(2 * start.psi.size());
    for (std::int64_t n = first_; n < first_ + period_.steps(); ++n) {
      report(monitor_, {static_cast<double>(n - first_) / period_.steps()});
      if (n == period_.steps()) result.apastron = turned(change, back_);
      period_.record(n, change, result.signals);
      period_.advance(n, change);
      if (!keeps_stages_) continue;
      auto place = result.stages.begin() + 2 * period_.stages_before(n % period_.steps());
      for (const auto& boundaries : period_.stepper(n).boundary_stages()) {
        for (const std::complex<Real>& value : boundaries)
          *place++ = n < period_.steps() ? value : value * back_;
      }
    }
    for (auto* values : {&result.signals.boundary.values, &result.signals.particle.values})
      std::rotate(values->begin(), values->end() - values->size() / period_.steps() * first_,
                  values->end());
    for (const auto part : parts) {
      for (size_t i = 0; i < start.psi.size(); ++i) {
        (change.*part)[i] = (change.*part)[i] * back_ - (start.*part)[i];
      }
    }
    if (extrapolate) inverter_->advance(change, {}, 0);
    for (const auto part : parts) {
      for (size_t i = 0; i < start.psi.size(); ++i) {
        const std::complex<Real> step = (change.*part)[i] * (extrapolate ? inverse_.scale : 1);
        (result.next.*part)[i] += step;
        result.miss.emplace_back(step * (part == &State<Real>::pi ? pi_weight_ : 1));
      }
    }
    return result;
  }

 private:
  static constexpr std::array parts{&State<Real>::psi, &State<Real>::pi};

  Period<Real>& period_;
  std::int64_t first_;
  bool keeps_stages_;
  const Monitor& monitor_;
  std::complex<Real> back_;  // undoes the period's phase
  PeriodInverse<Real> inverse_;
  std::unique_ptr<Stepper<Real>> inverter_;
  Real pi_weight_;
};

// The newest sweep's `part`, moved toward each older one's by its weight. A sweep is affine, so
// this is what a sweep from the same blend of starts would give.
template <class Real, class Part>
auto blend(const std::vector<Sweep<Real>>& sweeps, const Vector& weights, Part part) {
  const auto& newest = part(sweeps.back());
  auto result = newest;
  using Value = typename decltype(result)::value_type;
  for (size_t k = 0; k < weights.size(); ++k) {
    const auto& older = part(sweeps[k]);
    for (size_t i = 0; i < result.size(); ++i)
      result[i] += Value(weights[k]) * (older[i] - newest[i]);
  }
  return result;
}

template <class Real>
State<Real> blend(const std::vector<Sweep<Real>>& sweeps, const Vector& weights,
                  State<Real> Sweep<Real>::*state) {
  State<Real> result;
  result.psi = blend(
      sweeps, weights, [=](const auto& s) -> const auto& { return (s.*state).psi; });
  result.pi = blend(
      sweeps, weights, [=](const auto& s) -> const auto& { return (s.*state).pi; });
  return result;
}

template <class Real>
Vector least_miss_weights(const std::vector<Sweep<Real>>& sweeps) {
  Columns<std::complex<double>> columns;
  for (size_t k = 0; k + 1 < sweeps.size(); ++k) {
    Vector& column = columns.emplace_back(sweeps.back().miss);
    for (size_t i = 0; i < column.size(); ++i) column[i] -= sweeps[k].miss[i];
  }
  return columns.empty() ? Vector() : least_squares(columns, sweeps.back().miss);
}

template <class Complex>
double largest(const std::vector<Complex>& values, size_t first = 0, size_t stride = 1) {
  double square = 0;
  for (size_t i = first; i < values.size(); i += stride) {
    square = std::max(square, static_cast<double>(std::norm(values[i])));
  }
  return std::sqrt(square);
}

// Fills in the trial's signals and residuals, and returns the periodic state at the period's start.
template <class Real>
State<Real> find_periodic_state(DiscreteMode<Real>& discrete, Period<Real>& period,
                                const Demands& demands, bool harmonics, const GridState& guess,
                                const Monitor& monitor, Trial& trial) {
  const Resolution& resolution = discrete.resolution();
  const double accuracy = resolution.accuracy();
  const double leniency =
      std::clamp(std::pow(leniency_per_l, discrete.mode().l - 2), 1.0, most_leniency);
  const double round_off = 30 * kernels::last_place<Real>;
  const Instant<Real> apastron = discrete.instant(period.tau(0));
  const bool cold = guess.nodes.empty();
  State<Real> state =
      cold ? discrete.settled_state(apastron, period.stepper(0), period.step(0), period.order(0))
           : discrete.adopt(guess, apastron);
  // A short run lets the start settle to this grid; then one sweep is mostly enough.
  const long double length = period.slices().back() * resolution.step;
  const double new_digits =
      cold ? resolution.digits : std::max(resolution.degree - guess.degree, 0);
  const long double settling = settling_part * length + settling_per_digit * new_digits;
  const bool too_long = settling > longest_settling * length;
  const bool rough = cold && (too_long || discrete.mode().l < 2);
  const long double ahead = rough ? 0 : too_long ? settling_part * length : settling;
  std::int64_t lead = 0;
  for (; period.slices()[lead + 1] * resolution.step <= ahead; ++lead) {
    report(monitor, {});
    period.advance(lead, state);
  }
  Sweeper<Real> sweep(discrete, period, lead, harmonics, monitor);
  // One period clears all but the tails of a rough start, and the higher l the less they are.
  if (rough) state = sweep(state, discrete.mode().l < 2).next;
  std::vector<Sweep<Real>> sweeps;
  Vector weights;
  for (double previous = 1;;) {
    sweeps.push_back(sweep(state, true));
    weights = least_miss_weights(sweeps);
    const Vector miss = blend(
        sweeps, weights, [](const auto& s) -> const auto& { return s.miss; });
    const double size = trial.field_size = largest(sweeps.back().next.psi);
    trial.residual = size > 0 ? largest(miss) / size : 0;
    trial.boundary_residual = {std::abs(miss.front()), std::abs(miss[discrete.size() - 1])};
    // What reaches infinity can be much weaker than the field near the particle.
    const double radiated = largest(sweeps.back().signals.boundary.values, 0, boundary_channels);
    const double share =
        !demands.waves ? 1 : std::min(3 * radiated / size, 1.0) * (demands.fluxes ? leniency : 1);
    const double wanted = accuracy * share;
    const bool stalled = trial.residual < 1000 * round_off && trial.residual > previous / 3;
    if (!(trial.residual > std::max(wanted, round_off)) || stalled || sweeps.size() == max_sweeps)
      break;
    previous = trial.residual;
    state = blend(sweeps, weights, &Sweep<Real>::next);
  }
  for (const auto signal : {&ModeSolution::boundary, &ModeSolution::particle}) {
    (trial.solution.*signal).values = blend(
        sweeps, weights, [=](const auto& s) -> const auto& { return (s.signals.*signal).values; });
    if (!harmonics) sample_evenly(period.slices(), trial.solution.*signal);
  }
  if (harmonics) {
    trial.harmonics = filtered_harmonics(
        discrete, period,
        blend(
            sweeps, weights, [](const auto& s) -> const auto& { return s.stages; }));
  }
  trial.solution.settings.steps =
      static_cast<double>((sweeps.size() + (rough ? 1 : 0)) * period.steps() + lead);
  return blend(sweeps, weights, &Sweep<Real>::apastron);
}

}  // namespace

template <class Real>
Trial evolve_periodic(const ModeOptions& options, const Resolution& resolution,
                      const Monitor& monitor, const GridState& guess) {
  report(monitor, {});
  const Demands demands = demands_of(options);
  DiscreteMode<Real> discrete(options.orbit, options.mode, resolution);
  Trial trial;
  const bool harmonics = demands.fluxes && is_automatic(options);
  Period<Real> period(discrete, options.orbit.course().period_start,
                      is_automatic(options) ? graded_slices(options, resolution)
                                            : even_slices(options.orbit, resolution),
                      demands.particle, monitor,
                      harmonics ? std::optional(StepOrders(options, resolution)) : std::nullopt);
  State<Real> state =
      find_periodic_state(discrete, period, demands, harmonics, guess, monitor, trial);
  if (resolution.grid == GridKind::elements)
    trial.apastron = grid_state(discrete.grid(), resolution.degree, state);
  if (demands.slice) {
    const long double elapsed = options.times.front() - period.tau(0);
    const long double periods = std::floor(elapsed / options.orbit.tau_period());
    const long double tau = options.times.front() - periods * options.orbit.tau_period();
    std::int64_t n = 0;
    for (; period.tau(n + 1) < tau; ++n) period.advance(n, state);
    // The state is moved on by whole periods, so that the slice is the very one asked for.
    const Instant<Real> instant = discrete.instant(period.tau(n) + options.times.front() - tau);
    const std::complex<Real> phase(
        rotation(options.mode.m, instant.point.phi - options.orbit.at(period.tau(n)).phi));
    trial.solution.slice =
        discrete.slice(turned(state, phase), instant, options.times.front(), &trial.on_slice);
  }
  ModeSolution& solution = trial.solution;
  complete_solution(options,
                    settings_of(resolution, solution.settings.steps, !std::is_same_v<Real, double>),
                    solution);
  if (harmonics) {
    solution.fluxes = trial.harmonics.fluxes();
  } else if (demands.fluxes) {
    solution.fluxes = mean_fluxes(options.mode, solution.boundary);
  }
  return trial;
}

template Trial evolve_periodic<double>(const ModeOptions&, const Resolution&, const Monitor&,
                                       const GridState&);
template Trial evolve_periodic<Extended>(const ModeOptions&, const Resolution&, const Monitor&,
                                         const GridState&);

}  // namespace rwz
