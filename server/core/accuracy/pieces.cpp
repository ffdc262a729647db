#include "server/core/accuracy/pieces.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/core/accuracy/choice.hpp"
#include "server/core/accuracy/cost.hpp"
#include "server/core/accuracy/error_estimate.hpp"
#include "server/core/accuracy/rounding.hpp"
#include "server/core/accuracy/signal_criterion.hpp"
#include "server/core/accuracy/table_error.hpp"
#include "server/core/accuracy/window.hpp"
#include "server/core/accuracy/windowed_regime.hpp"
#include "server/core/measure/signal.hpp"

namespace rwz {
namespace {

// Enough for the largest distance in a piece to be no accident, and few enough to hold in memory.
constexpr size_t piece_steps = 1024;
constexpr size_t any_steps = 1U << 30U;
// The pace of a windowed orbit is that of its worst moment, so it can start this many digits lower
// than others do. Measure the time of audit_tables.
constexpr double spare_digits = 0.8;
// An inspiral has many pieces alike, of which any one could set off a refinement. Measure the time
// of a year of it.
constexpr double spare_segment_digits = 0.5;
constexpr double least_piece_digits = 3;
// A resolution is good enough once its errors are this part of the table's.
constexpr double part_of_table_error = 0.3;

// One evolution, with its latest piece.
struct Runner {
  std::unique_ptr<WindowedEvolution> evolution;
  Trial piece;
};

class PieceSolver {
 public:
  PieceSolver(const ModeOptions& options, const Monitor& monitor)
      : options_(options),
        rival_options_(on_rival(options)),
        criterion_(criterion_of(options)),
        monitor_(monitor),
        slices_(slices_needed(options)),
        reached_(slices_.from),
        allowed_(boundary_channels + particle_channels) {
    ModeOptions eased = options;
    eased.tolerance = silent(options) ? 0.1 : worthwhile_tolerance(options);
    const double spare = options.orbit.course().segmented ? spare_segment_digits : spare_digits;
    digits_ = std::max(criterion_.first_digits(eased) - spare, least_piece_digits);
    extended_ =
        options.precision == Precision::extended || (digits_ > standard_ceiling && may_extend());
    digits_ = std::min(digits_, ceiling());
  }

  ModeSolution solve() {
    ModeSolution whole;
    start(coarse_, options_, digits_);
    start_finer();
    while (reached_ < slices_.to) {
      ModeSolution piece = next_piece();
      reached_ = piece.slices.to;
      whole.settings = piece.settings;
      whole.take_worst(piece);
      criterion_.finish(piece);
      report(monitor_, {.fraction = fraction(), .piece = &piece});
      if (!options_.streamed) whole.pieces.push_back(std::move(piece));
    }
    whole.slices = slices_;
    return whole;
  }

 private:
  [[nodiscard]] bool may_extend() const {
    return !extended_ && options_.precision == Precision::automatic;
  }
  [[nodiscard]] double ceiling() const { return extended_ ? extended_ceiling : standard_ceiling; }
  [[nodiscard]] double fraction() const {
    return (reached_ - slices_.from) / (slices_.to - slices_.from);
  }

  void start(Runner& runner, const ModeOptions& options, double digits) {
    runner.evolution =
        begin_window(options, automatic_resolution(options, digits), extended_, working_);
    runner.evolution->skip_to(reached_, working_);
  }

  void start_finer() {
    start(fine_, options_, digits_ + trial_gap);
    if (rival_options_ && !silent(options_)) start(rival_, *rival_options_, digits_ + trial_gap);
  }

  void advance(Runner& runner, double last, size_t most_steps = any_steps) {
    if (!runner.evolution) return;
    runner.piece = runner.evolution->advance(last, most_steps, working_);
    require_finite(options_.orbit, runner.piece.solution);
  }

  // No piece spans an end of the usual window, as a table's errors grow quickly beyond it.
  [[nodiscard]] double next_edge() const {
    const Interval& usual = options_.orbit.course().usual;
    for (const double edge : {usual.from / 4, usual.to / 4}) {
      if (edge > reached_ + 1 && edge < slices_.to - 1) return edge;
    }
    return slices_.to;
  }

  // The rest up to an edge is not left to a piece that is too short to judge.
  void advance_all() {
    const double edge = next_edge();
    const bool nearly_there = edge - reached_ < 1.5 * last_length_;
    advance(fine_, edge, nearly_there ? 4 * piece_steps : piece_steps);
    last_length_ = fine_.piece.last - reached_;
    for (Runner* runner : {&coarse_, &rival_}) advance(*runner, fine_.piece.last);
  }

  ModeSolution next_piece() {
    advance_all();
    auto [best, pursued] = judge();
    for (bool stalled = false; pursued > std::max(given_up_, 1.0);) {
      const bool exhausted = digits_ >= ceiling() - 0.5 || (stalled && digits_ > ceiling() - 3);
      if ((exhausted && !may_extend()) || ++refinements_ > most_refinements ||
          !affordable(options_, digits_ + (exhausted ? 1 : 2) * trial_gap,
                      extended_ || exhausted)) {
        given_up_ = least_gain * pursued;
        break;
      }
      refine(exhausted, best.slices.to);
      auto [found, own] = judge();
      stalled = !(own < pursued / least_gain);
      if (own < pursued) best = std::move(found);
      pursued = std::min(pursued, own);
    }
    return best;
  }

  void refine(bool extend, double last) {
    if (extend) {
      extended_ = true;
      start(coarse_, options_, digits_);
      advance(coarse_, last);
    } else {
      digits_ += trial_gap;
      coarse_ = std::move(fine_);
    }
    start_finer();
    for (Runner* runner : {&fine_, &rival_}) advance(*runner, last);
  }

  // The fine piece with all its errors; and its own errors over what it is worth refining them to.
  std::pair<ModeSolution, double> judge() {
    Trial trial = fine_.piece;
    criterion_.add_distance(options_, coarse_.piece, trial);
    criterion_.add_floor(options_, error_floor(options_, trial, digits_ + trial_gap), trial);
    ModeSolution& solution = trial.solution;
    solution.slices = {trial.first, trial.last};
    // The tolerance is relative to the largest signal so far, and not to what is left of it.
    std::ranges::transform(channel_allowance(options_, solution), allowed_, allowed_.begin(),
                           [](double a, double b) { return std::max(a, b); });
    std::vector<double> allowed = allowed_;
    std::vector<double> worthwhile = allowed_;
    std::optional<ModeSolution> of_table;
    if (rival_.evolution) {
      of_table = with_table_errors(options_, rival_.piece, fine_.piece);
      for (size_t c = 0; c < worthwhile.size(); ++c) {
        const double error = channel_error(*of_table, c);
        // A waveform's table is judged by Ψ at the boundaries. Noise weighs far more in the rest.
        if ((c >= boundary_channels || c % 2 == 1) && demands_of(options_).waves)
          allowed[c] += 2 * error;
        worthwhile[c] = std::max(allowed[c] - error, part_of_table_error * error);
      }
      solution.table_excess = signal_excess(*of_table, allowed).worst();
    }
    const double pursued = signal_excess(solution, worthwhile).worst() /
                           std::max(1.0, 2 * ripple_error(options_.orbit) / options_.tolerance);
    if (of_table) add_errors(*of_table, solution);
    if (is_rounded(options_)) round_signals(options_.orbit, allowed, solution);
    note_excess(signal_excess(solution, allowed), solution);
    return {std::move(solution), pursued};
  }

  const ModeOptions& options_;
  std::optional<ModeOptions> rival_options_;
  const Criterion& criterion_;
  const Monitor& monitor_;
  const Monitor working_ = [this](const Progress&) { return !monitor_ || monitor_({fraction()}); };
  Interval slices_;
  double reached_;
  double last_length_ = 0;
  std::vector<double> allowed_;
  double digits_ = 0;  // of the coarse evolution
  bool extended_ = false;
  int refinements_ = 0;
  double given_up_ = 0;  // an excess that refining could not remove
  Runner coarse_, fine_, rival_;
};

}  // namespace

ModeSolution solve_in_pieces(const ModeOptions& options, const Monitor& monitor) {
  return PieceSolver(options, monitor).solve();
}

}  // namespace rwz
