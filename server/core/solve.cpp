#include "rwz/solve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/core/accuracy/choice.hpp"
#include "server/core/accuracy/cost.hpp"
#include "server/core/accuracy/criterion.hpp"
#include "server/core/accuracy/error_estimate.hpp"
#include "server/core/accuracy/pieces.hpp"
#include "server/core/accuracy/reading_stream.hpp"
#include "server/core/accuracy/table_error.hpp"
#include "server/core/accuracy/window.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {
namespace {

// Errors can fall this many digits faster than the resolution rises. Too few would give up on a
// result within reach: measure on weak modes with --tol-scope mode.
constexpr double lucky_digits = 1;

Trial evolve(const ModeOptions& options, const Resolution& resolution, bool extended,
             const Monitor& monitor, const GridState& guess = {}) {
  Trial trial = regime_of(options.orbit).evolve(options, resolution, extended, monitor, guess);
  require_finite(options.orbit, trial.solution);
  return trial;
}

// Climbs through resolutions until two neighbours agree, and keeps the finer.
class Ladder {
 public:
  Ladder(const ModeOptions& options, const Monitor& monitor)
      : options_(options), monitor_(monitor), extended_(options.precision == Precision::extended) {}

  Trial climb() {
    const Criterion& criterion = criterion_of(options_);
    double digits = settle(criterion.first_digits(options_));
    Trial coarse = run(digits);
    const double needed = criterion.digits_needed(options_, coarse, digits);
    if (needed > digits) coarse = run(digits = settle(needed));
    Trial best;
    Excess best_excess;
    for (int attempt = 0;; ++attempt) {
      Trial bare = run(digits + trial_gap, &coarse);
      Trial fine = bare;
      criterion.add_distance(options_, coarse, fine);
      criterion.add_floor(options_, error_floor(options_, fine, digits + trial_gap), fine);
      const Excess found = criterion.excess(options_, fine.solution);
      give_up_on_hopeless(found, digits);
      const double excess = pursued(found);
      const bool stalled = attempt > 0 && !(excess < pursued(best_excess) / least_gain);
      if (attempt == 0 || excess < pursued(best_excess)) {
        best = std::move(fine);
        best_digits_ = digits + trial_gap;
        best_excess = found;
      }
      note_excess(best_excess, best.solution, hopeless_);
      if (pursued(best_excess) <= 1 || attempt == most_refinements) return best;

      const bool exhausted = digits >= ceiling() - 0.5 || (stalled && digits > ceiling() - 3);
      if (exhausted && !may_extend()) return best;
      const bool was_extended = std::exchange(extended_, extended_ || exhausted);
      const double wanted = digits + std::clamp(std::log10(excess) + 0.5, trial_gap, 2 * trial_gap);
      // A trial that is done already may be a little beyond the ceiling.
      const double next = exhausted ? std::min(digits, ceiling())
                                    : std::min(wanted, std::max(ceiling(), digits + trial_gap));
      if (!affordable(options_, next + trial_gap, extended_)) return best;
      coarse =
          next == digits + trial_gap && was_extended == extended_ ? std::move(bare) : run(next);
      digits = next;
    }
  }

  /// Those of the trial that climb() returned.
  [[nodiscard]] double best_digits() const { return best_digits_; }

 private:
  // A boundary's errors fall by about a digit for each digit of resolution. One that would need
  // more than any precision has left is not worth the time.
  void give_up_on_hopeless(const Excess& excess, double digits) {
    for (const Excess::Place place : {Excess::infinity, Excess::horizon}) {
      if (std::log10(excess.at.at(place)) > extended_ceiling - digits + lucky_digits)
        hopeless_.at(place) = true;
    }
  }

  [[nodiscard]] double pursued(Excess excess) const {
    for (size_t place = 0; place < hopeless_.size(); ++place) {
      if (hopeless_.at(place)) excess.at.at(place) = 0;
    }
    return excess.worst();
  }

  // A mode that will miss the tolerance in any case does not get ten times the time unasked.
  [[nodiscard]] bool may_extend() const {
    return !extended_ && options_.precision == Precision::automatic &&
           hopeless_ == std::array{false, false};
  }
  [[nodiscard]] double ceiling() const { return extended_ ? extended_ceiling : standard_ceiling; }

  // Chooses the precision for these digits, and keeps them within what it can confirm.
  double settle(double digits) {
    if (digits > standard_ceiling && may_extend()) extended_ = true;
    return std::min(digits, ceiling());
  }

  Trial run(double digits, const Trial* coarser = nullptr) {
    Resolution resolution = automatic_resolution(options_, digits);
    if (coarser != nullptr)
      regime_of(options_.orbit).outdo_step(options_, coarser->solution.settings.step, resolution);
    Trial trial = evolve(options_, resolution, extended_, monitor_, guess_);
    guess_ = std::move(trial.apastron);
    return trial;
  }

  const ModeOptions& options_;
  const Monitor& monitor_;
  bool extended_;
  double best_digits_ = 0;
  std::array<bool, 2> hopeless_{};  // at infinity and at the horizon
  GridState guess_;                 // from the latest trial
};

// A run with settings made by hand, or from zero data, measured against the automatic solution.
ModeSolution solve_as_requested(const ModeOptions& options, const Monitor& monitor) {
  const Criterion& criterion = criterion_of(options);
  const ModeOptions automatic = reference_options(options);
  const Monitor before_the_start = [&](const Progress&) { return !monitor || monitor({}); };
  const Trial reference = Ladder(automatic, before_the_start).climb();
  const Resolution resolution = requested_resolution(options, requested_digits(options));
  const bool extended = options.precision == Precision::extended ||
                        (options.precision == Precision::automatic &&
                         -std::log10(options.tolerance) > standard_ceiling);
  if (options.initial_data == InitialData::steady) {
    Trial trial = evolve(options, resolution, extended, monitor);
    criterion.add_distance(options, reference, trial);
    note_excess(criterion.excess(options, trial.solution), trial.solution);
    return trial.solution;
  }
  ReadingStream stream(options, reference.solution, monitor);
  const Monitor watched = [&](const Progress& progress) {
    stream.fraction = progress.fraction;
    return !monitor || monitor(progress);
  };
  Trial trial =
      (extended ? evolve_from_zero<Extended>
                : evolve_from_zero<double>)(options, resolution, watched,
                                            [&](const OrbitPoint& point, const Reading& reading) {
                                              stream.add(point, reading);
                                            });
  stream.flush();
  require_finite(options.orbit, trial.solution);
  criterion.add_distance(options, reference, trial);
  note_excess(demands_of(options).readings != Demands::Readings::never
                  ? stream.excess()
                  : criterion.excess(options, trial.solution),
              trial.solution);
  return trial.solution;
}

// Half of this tolerance is left to the table.
ModeSolution solve_on_table(const ModeOptions& options, const ModeOptions& rival, double tolerance,
                            const Monitor& monitor) {
  ModeOptions eased = options;
  eased.tolerance = tolerance / 2;
  Ladder ladder(eased, monitor);
  Trial trial = ladder.climb();
  ModeSolution& solution = trial.solution;
  const Trial other = evolve(rival, automatic_resolution(rival, ladder.best_digits()),
                             solution.settings.extended, monitor);
  const ModeSolution of_table = with_table_errors(options, other, trial);
  add_errors(of_table, solution);
  const Criterion& criterion = criterion_of(options);
  solution.table_excess = criterion.excess(options, of_table).worst();
  note_excess(criterion.excess(options, solution), solution);
  return solution;
}

ModeOptions on_spline(const ModeOptions& options, const Monitor& monitor) {
  require_one_segment(options);
  ModeOptions result = narrowed(options);
  result.orbit =
      Orbit(result.orbit.worldline().evolvable(options.tolerance, [&] { report(monitor, {}); }));
  return result;
}

ModeSolution solve_automatically(const ModeOptions& options, const Monitor& monitor) {
  const std::optional<ModeOptions> rival = on_rival(options);
  if (!rival) return Ladder(options, monitor).climb().solution;
  const double eased = worthwhile_tolerance(options);
  ModeSolution solution = solve_on_table(options, *rival, eased, monitor);
  // The table may be better than it seemed.
  if (solution.excess > std::max(1.0, 2 * solution.table_excess) && eased > options.tolerance) {
    const double needed = options.tolerance * std::max(1.0, solution.table_excess / 2);
    solution = solve_on_table(options, *rival, needed, monitor);
  }
  return solution;
}

}  // namespace

ModeSolution solve_mode(const ModeOptions& options, const Monitor& monitor) {
  validate(options);
  if (options.orbit.inspiral() != nullptr) return solve_mode(on_spline(options, monitor), monitor);
  const bool automatic = is_automatic(options);
  const bool radiates = !silent(options) && regime_of(options.orbit).radiates(options.mode);
  if (demands_of(options).fluxes && !radiates) return {};

  if (options.orbit.course().windowed() && demands_of(options).particle)
    return solve_in_pieces(options, monitor);

  ModeSolution solution;
  if (silent(options) && automatic) {
    // The coarsest run gives the zeros their shape.
    solution = evolve(options, automatic_resolution(options, 2), false, monitor).solution;
  } else {
    solution =
        automatic ? solve_automatically(options, monitor) : solve_as_requested(options, monitor);
  }
  criterion_of(options).finish(solution);
  return solution;
}

}  // namespace rwz
