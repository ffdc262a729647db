#include <fmt/format.h>

#include <deque>
#include <stdexcept>
#include <utility>

#include "rwz/errors.hpp"
#include "server/programs/messages.hpp"
#include "server/programs/orbit_fluxes.hpp"
#include "server/programs/sweep_request.hpp"
#include "server/programs/task_list.hpp"

namespace rwz::server {
namespace {

constexpr size_t sampled_rows = 64;  // for the time left

// Runs a row's jobs within the sweep's. It keeps their forecasts and the results of a self-force,
// and passes on the harmonics.
class RowRun final : public Run {
 public:
  explicit RowRun(Run& run) : run_(run) {}

  v1::SweepRow force;

  double fraction_done(double ahead) {
    const Outlook& own = stages_.outlook(ahead);
    return own.done > 0 ? own.done / (own.done + own.left) : 0;
  }

  std::unique_ptr<Ticket> ticket(Task task) override { return run_.ticket(std::move(task)); }
  [[nodiscard]] int threads() const override { return run_.threads(); }
  void idle(double ahead) override { run_.idle(ahead); }
  void foresee(const Forecast& forecast) override { stages_.begin(forecast); }
  void check() override { run_.check(); }
  [[nodiscard]] bool watched() const override { return run_.watched(); }
  void progress(std::int64_t /*done*/, std::int64_t /*total*/) override {}
  bool was_cached(const storage::Entry& entry) override { return run_.was_cached(entry); }

  void emit(v1::Event event) override {
    if (event.has_selfforce()) *force.mutable_selfforce() = event.selfforce();
    if (event.has_encounter()) *force.mutable_encounter() = event.encounter();
    if (event.has_harmonics()) run_.emit(std::move(event));
  }

 private:
  Run& run_;
  Stages stages_;
};

// A row whose first modes are queued.
class StartedRow {
 public:
  enum class End { done, failed, refused, not_allowed };

  StartedRow(Run& run, const SweepRequest& shared, const v1::SweepSpec::Row& row) : run_(run) {
    try {
      const RowRequest& own = row_.emplace(shared, row);
      fluxes_.emplace(run_, own.request, own.orbit);
      if (own.harmonics && !own.request.modes.empty()) queue_waves(own.request.modes).fill();
    } catch (const InvalidInput& error) {
      refusal_ = error.what();
    }
  }

  End finish(v1::SweepRow& result) {
    if (!fluxes_ || !refusal_.empty()) {
      result.set_failure(refusal_);
      return End::not_allowed;
    }
    *result.mutable_orbit() = geodesic_message(fluxes_->orbit());
    try {
      Verdict verdict;
      std::optional<double> later;
      v1::TotalFlux total = fluxes_->collect(
          verdict, [&](v1::ModeFlux flux, auto...) { *result.add_modes() = std::move(flux); },
          [&](int) {
            return later ? *later : later.emplace(row_.value().workload_after_fluxes().seconds);
          });
      if (row_.value().harmonics) await_waves(total.lmax(), verdict);
      const bool force_met = !row_.value().force || row_.value().force->run(run_).tolerance_met();
      result.MergeFrom(run_.force);
      *result.mutable_total() = std::move(total);
      result.set_tolerance_met(verdict.met() && force_met);
    } catch (const Failure& failure) {
      if (failure.code() != Code::aborted && failure.code() != Code::invalid_argument) throw;
      result.set_failure(failure.what());
      return failure.code() == Code::aborted ? End::failed : End::refused;
    }
    return End::done;
  }

  double fraction_done(double ahead) { return run_.fraction_done(ahead); }

  // They are read a second time, as a row's harmonics can be too many to hold until its verdict.
  void emit_harmonics() {
    const RowRequest& row = row_.value();
    if (!row.harmonics || !run_.watched()) return;
    ModeQueue& queue = queue_waves(modes_);
    for (const Mode& mode : modes_)
      row.harmonics->emit(run_, row.request, row.orbit.orbit, mode, queue.next());
  }

 private:
  ModeQueue& queue_waves(std::vector<Mode> modes) {
    modes_ = std::move(modes);
    return waves_.emplace(run_, modes_.size(), [this](size_t index) {
      return row_.value().mode_request(modes_[index], Goal::waveform);
    });
  }

  void await_waves(int lmax, Verdict& verdict) {
    const Field field = row_.value().request.field;
    ModeQueue& queue = waves_ ? *waves_ : queue_waves(modes_between(field, lowest_l(field), lmax));
    TaskList tasks(run_, modes_.size(), [&](size_t index) {
      return seconds_of(row_.value().mode_request(modes_[index], Goal::waveform));
    });
    for (const Mode& mode : modes_) {
      verdict.add(mode, queue.next().solution);
      tasks.advance();
    }
  }

  RowRun run_;
  std::optional<RowRequest> row_;
  std::optional<OrbitFluxes> fluxes_;
  std::vector<Mode> modes_;  // of the harmonics
  std::optional<ModeQueue> waves_;
  std::string refusal_;
};

class SweepProgram final : public Program {
 public:
  explicit SweepProgram(const v1::JobSpec& spec)
      : shared_(spec),
        label_names_(spec.sweep().label_names()),
        axes_(spec.sweep().axes()),
        skip_invalid_(spec.sweep().skip_invalid()) {
    for (const v1::SweepSpec::Row& row : spec.sweep().rows()) {
      if (!row.AppendToString(&packed_rows_)) throw std::logic_error("a row cannot be packed");
      row_ends_.push_back(packed_rows_.size());
    }
    if (skip_invalid_) require_an_orbit();
  }

  [[nodiscard]] v1::Header header() const override {
    v1::Header header = make_header("sweep", shared_.request, nullptr);
    *header.mutable_axes() = axes_;
    header.set_with_selfforce(shared_.force_spec != nullptr);
    if (own_tolerances()) header.mutable_settings()->clear_tol();
    header.set_with_harmonics(shared_.harmonics.has_value());
    *header.mutable_label_names() = label_names_;
    return header;
  }

  [[nodiscard]] Workload workload() const override {
    return rows_workload(
        row_ends_.size(), [&](size_t index) { return row(index); },
        [&](const v1::SweepSpec::Row& given) { return workload_of(given); });
  }

  v1::Summary run(Run& run) const override {
    const std::vector<Mode>& modes = shared_.request.modes;
    const size_t ahead = modes.empty() ? run.threads() : ModeQueue::full_window(run) / modes.size();
    std::deque<StartedRow> started;
    v1::Summary summary;
    int missed = 0;
    size_t index = 0;
    CostTable costs([&](size_t k) { return workload_of(row(k)).seconds; }, row_ends_.size(),
                    row_ends_.size(), sampled_rows);
    const Stage stage(run, [&](double modes_ahead) {
      const double part = started.empty() ? 0 : started.front().fraction_done(modes_ahead);
      return costs.outlook(static_cast<double>(index) + part,
                           static_cast<double>(row_ends_.size()));
    });
    for (; index < row_ends_.size(); ++index, started.pop_front()) {
      run.check();
      while (started.size() <= std::max<size_t>(ahead, 1) &&
             index + started.size() < row_ends_.size()) {
        started.emplace_back(run, shared_, row(index + started.size()));
      }
      v1::Event event;
      v1::SweepRow& result = *event.mutable_sweep_row();
      const v1::SweepSpec::Row given = row(index);
      result.set_line(given.line());
      *result.mutable_labels() = given.labels();
      const End end = started.front().finish(result);
      // A line that could not be read is a mistake, and not a gap in a grid.
      result.set_skipped(skip_invalid_ && end == End::not_allowed && given.problem().empty());
      count(result, end, summary);
      missed += result.has_failure() || result.tolerance_met() ? 0 : 1;
      run.progress(static_cast<std::int64_t>(index) + 1, std::ssize(row_ends_));
      run.emit(std::move(event));
      if (end == End::done) started.front().emit_harmonics();
    }
    summary.set_tolerance_met(missed == 0 && summary.failed_rows() == 0);
    if (missed > 0)
      summary.add_warnings(
          fmt::format("{} of {} orbits missed the tolerance{}.", missed, row_ends_.size(),
                      own_tolerances() ? "" : fmt::format(" {:g}", shared_.request.tolerance)));
    if (summary.failed_rows() > 0)
      summary.add_warnings(
          fmt::format("{} of {} rows have no result.", summary.failed_rows(), row_ends_.size()));
    return summary;
  }

 private:
  using End = StartedRow::End;

  [[nodiscard]] Workload workload_of(const v1::SweepSpec::Row& given) const {
    try {
      return RowRequest(shared_, given).workload();
    } catch (const InvalidInput&) {  // it costs nothing, and is reported in its turn
      return {};
    }
  }

  // Each kind of orbit then has its own default.
  [[nodiscard]] bool own_tolerances() const {
    return shared_.force_spec && !shared_.force_spec->numerics().has_tol();
  }

  static void count(const v1::SweepRow& row, End end, v1::Summary& summary) {
    if (row.skipped()) return summary.set_skipped_rows(summary.skipped_rows() + 1);
    if (end != End::done) summary.set_failed_rows(summary.failed_rows() + 1);
    if (end != End::done && end != End::failed)
      summary.set_refused_rows(summary.refused_rows() + 1);
  }

  void require_an_orbit() const {
    std::string first;
    for (size_t index = 0; index < row_ends_.size(); ++index) {
      try {
        return static_cast<void>(RowRequest(shared_, row(index)));
      } catch (const InvalidInput& error) {
        if (index == 0) first = error.what();
      }
    }
    throw InvalidInput("every row would be skipped. In the first, " + first);
  }

  [[nodiscard]] v1::SweepSpec::Row row(size_t index) const {
    const size_t start = index == 0 ? 0 : row_ends_[index - 1];
    v1::SweepSpec::Row result;
    const int size = static_cast<int>(row_ends_[index] - start);
    if (!result.ParseFromArray(packed_rows_.data() + start, size))
      throw std::logic_error("a packed row cannot be read");
    return result;
  }

  SweepRequest shared_;
  google::protobuf::RepeatedPtrField<std::string> label_names_;
  google::protobuf::RepeatedPtrField<v1::Axis> axes_;
  bool skip_invalid_;
  // Serialised, as a parsed row takes ten times the memory.
  std::string packed_rows_;
  std::vector<size_t> row_ends_;
};

}  // namespace

std::unique_ptr<const Program> sweep_program(const v1::JobSpec& spec) {
  return std::make_unique<SweepProgram>(spec);
}

}  // namespace rwz::server
