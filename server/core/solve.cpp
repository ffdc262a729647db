#include "rwz/solve.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "rwz/limits.hpp"
#include "server/core/cost.hpp"
#include "server/core/error_estimate.hpp"
#include "server/core/evolution.hpp"
#include "server/core/observables.hpp"
#include "server/core/signal.hpp"
#include "server/core/tolerance.hpp"

namespace rwz {
namespace {

constexpr double gap = 2;                // digits between the two resolutions that are compared
constexpr double standard_limit = 12.5;  // the digits that double precision can confirm
constexpr double extended_limit = 17.5;
constexpr size_t readings_per_report = 256;

Trial evolve(const ModeOptions& options, const Resolution& resolution, bool extended,
             const Monitor& monitor, const GridState& guess = {}) {
  const auto periodic = extended ? evolve_periodic<long double> : evolve_periodic<double>;
  const auto unbound = extended ? evolve_unbound<long double> : evolve_unbound<double>;
  Trial trial = options.orbit.bound() ? periodic(options, resolution, monitor, guess)
                                      : unbound(options, resolution, monitor);
  require_finite(trial.solution);
  return trial;
}

// The digits of its own that a mode needs, given a first look at its fluxes.
double digits_for_fluxes(const ModeOptions& options, const Fluxes& fluxes) {
  const Fluxes allowed = flux_allowance(options, fluxes);
  double ratio = 1;
  for (const auto member : flux_members) {
    ratio = std::max(ratio, std::abs((fluxes.*member).value) / (allowed.*member).error);
  }
  return std::log10(2 * ratio);
}

// Climbs through resolutions until two neighbours agree, and keeps the finer.
class Ladder {
 public:
  Ladder(const ModeOptions& options, const Monitor& monitor)
      : options_(options), monitor_(monitor), extended_(options.precision == Precision::extended) {}

  Trial climb() {
    double digits = first_digits(options_);
    Trial coarse;
    if (options_.goal == Goal::fluxes) {
      coarse = run(digits);
      const double needed = digits_for_fluxes(options_, coarse.solution.fluxes);
      if (needed > digits) coarse = run(digits = settle(needed));
    } else {
      coarse = run(digits = settle(digits));
    }
    Trial best;
    best.solution.excess = std::numeric_limits<double>::infinity();
    for (int attempt = 0;; ++attempt) {
      Trial bare = run(digits + gap);
      Trial fine = bare;
      add_distance(options_, coarse, fine);
      add_error_floor(options_, digits + gap, fine);
      add_safety_margin(options_, fine.solution);
      const double excess = fine.solution.excess = excess_error(options_, fine.solution);
      const bool stalled = !(excess < best.solution.excess / 3);
      if (attempt == 0 || excess < best.solution.excess) best = std::move(fine);
      if (best.solution.tolerance_met() || attempt == 5) return best;

      const bool exhausted = digits >= limit() || (stalled && digits > limit() - 3);
      if (exhausted && !may_extend()) return best;
      const bool was_extended = std::exchange(extended_, extended_ || exhausted);
      const double wanted = digits + std::clamp(std::log10(excess) + 0.5, gap, 2 * gap);
      const double next = exhausted ? digits : std::min(wanted, limit());
      if (!affordable(options_, next + gap, extended_)) return best;
      coarse = next == digits + gap && was_extended == extended_ ? std::move(bare) : run(next);
      digits = next;
    }
  }

 private:
  [[nodiscard]] bool may_extend() const {
    return !extended_ && options_.precision == Precision::automatic;
  }
  [[nodiscard]] double limit() const { return extended_ ? extended_limit : standard_limit; }

  // Chooses the precision for these digits, and keeps them within what it can confirm.
  double settle(double digits) {
    if (digits > standard_limit && may_extend()) extended_ = true;
    return std::min(digits, limit());
  }

  Trial run(double digits) {
    Trial trial =
        evolve(options_, automatic_resolution(options_, digits), extended_, monitor_, guess_);
    guess_ = std::move(trial.apastron);
    return trial;
  }

  const ModeOptions& options_;
  const Monitor& monitor_;
  bool extended_;
  GridState guess_;  // from the latest trial
};

// The mode is identically zero, by the orbit's symmetry.
bool silent(const ModeOptions& options) {
  return vanishes(options.mode) ||
         (options.orbit.angular_momentum() == 0 && equation_of(options.mode) == Equation::axial);
}

// Passes on the readings of a run from zero data, each with its distance from the steady solution.
class ReadingStream {
 public:
  ReadingStream(const ModeOptions& options, const ModeSolution& steady, const Monitor& monitor)
      : options_(options), steady_(steady), monitor_(monitor), judge_(options, steady) {}

  void add(const OrbitPoint& point, Reading reading) {
    Reading reference = read(options_.orbit, options_.mode, steady_, point);
    const auto expected = members(reference);
    const auto found = members(reading);
    for (size_t c = 0; c < found.size(); ++c) {
      found[c]->error = std::abs(found[c]->value - expected[c]->value) + expected[c]->error;
    }
    // A waveform from zero data shows the junk on purpose, so it is judged where it ends.
    excess_ = std::max(options_.goal == Goal::waveform ? 0 : excess_, judge_.excess(reading));
    readings_.push_back(reading);
    if (readings_.size() == readings_per_report) flush();
  }

  void flush() {
    if (!readings_.empty()) report(monitor_, {fraction, readings_});
    readings_.clear();
  }

  [[nodiscard]] double excess() const { return excess_; }
  double fraction = 0;

 private:
  const ModeOptions& options_;
  const ModeSolution& steady_;
  const Monitor& monitor_;
  ReadingJudge judge_;
  std::vector<Reading> readings_;
  double excess_ = 0;
};

// A run with settings made by hand, or from zero data, measured against the automatic solution.
ModeSolution solve_as_requested(const ModeOptions& options, const Monitor& monitor) {
  const ModeOptions automatic = reference_options(options);
  const Trial reference = Ladder(automatic, monitor).climb();
  const Resolution resolution = requested_resolution(options, requested_digits(options));
  const bool extended =
      options.precision == Precision::extended || (options.precision == Precision::automatic &&
                                                   -std::log10(options.tolerance) > standard_limit);
  if (options.initial_data == InitialData::steady) {
    Trial trial = evolve(options, resolution, extended, monitor);
    add_distance(options, reference, trial);
    trial.solution.excess = excess_error(options, trial.solution);
    return trial.solution;
  }
  ReadingStream stream(options, reference.solution, monitor);
  const Monitor watched = [&](const Progress& progress) {
    stream.fraction = progress.fraction;
    return !monitor || monitor(progress);
  };
  Trial trial =
      (extended ? evolve_from_zero<long double>
                : evolve_from_zero<double>)(options, resolution, watched,
                                            [&](const OrbitPoint& point, const Reading& reading) {
                                              stream.add(point, reading);
                                            });
  stream.flush();
  require_finite(trial.solution);
  add_distance(options, reference, trial);
  trial.solution.excess =
      wants_particle(options.goal) ? stream.excess() : excess_error(options, trial.solution);
  return trial.solution;
}

}  // namespace

double default_tau_max(const Orbit& orbit) {
  const long double period = orbit.kind() == OrbitKind::eccentric
                                 ? orbit.tau_period()
                                 : std::numbers::pi / (2 * orbit.azimuthal_frequency());
  return std::max(2000.0, std::ceil(20 * static_cast<double>(period)));
}

ModeSolution solve_mode(const ModeOptions& options, const Monitor& monitor) {
  validate(options);
  const bool automatic = is_automatic(options);
  const bool stationary = options.orbit.kind() == OrbitKind::circular && options.mode.m == 0;
  if (options.goal == Goal::fluxes && (silent(options) || stationary)) return {};

  ModeSolution solution;
  if (silent(options) && automatic) {
    // The coarsest run gives the zeros their shape.
    solution = evolve(options, automatic_resolution(options, 2), false, monitor).solution;
  } else {
    solution = automatic ? Ladder(options, monitor).climb().solution
                         : solve_as_requested(options, monitor);
  }
  hide_noise(solution);
  if (options.goal != Goal::fluxes) solution.fluxes = {};
  if (options.goal != Goal::waveform) solution.boundary = {};
  return solution;
}

}  // namespace rwz
