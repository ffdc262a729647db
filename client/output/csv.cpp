// One table for each command, with all digits and nothing but its heading and rows.
#include <algorithm>
#include <optional>

#include "client/output/output.hpp"
#include "client/output/records.hpp"
#include "client/output/sample_text.hpp"
#include "client/output/sweep_cells.hpp"

namespace rwz::client {
namespace {

bool not_settings(const FieldDescriptor& field) { return field.name() != "settings"; }

class CsvOutput final : public Output {
 public:
  explicit CsvOutput(const Presentation& presentation)
      : per_mode_(presentation.per_mode && !presentation.total), total_(presentation.total) {}

  void add(const v1::Event& event) override {
    if (event.has_header()) header_ = event.header();
    if (event.has_flux()) row(event.flux());
    if (event.has_particle()) rows(event.particle(), event.particle().samples(), 2);
    if (event.has_waveform() && !header_.has_observer())
      rows(event.waveform(), event.waveform().samples(), 2);
    if (event.has_path()) rows(event.path(), event.path().samples(), 0);
    if (event.has_polarizations()) rows(event.polarizations(), event.polarizations().samples(), 0);
    if (event.has_snapshot()) rows(event.snapshot(), event.snapshot().points(), 3);
    if (event.has_convergence_point()) row(event.convergence_point());
    if (event.has_tail()) rows(event.tail(), event.tail().series(), 1);
    // With the metric asked for, its modes come first and are the table.
    has_metric_ = has_metric_ || event.has_metric();
    if (event.has_metric()) row(event.metric());
    if (event.has_selfforce() && !has_metric_) force_row(event.selfforce());
    if (event.has_spectrum()) rows(event.spectrum(), event.spectrum().samples(), 2);
    if (event.has_harmonics()) harmonic_rows(event.harmonics());
    if (event.has_recoil()) rows(event.recoil(), event.recoil().samples(), 0);
    if (event.has_memory()) row(event.memory());
    if (event.has_sweep_row() && !event.sweep_row().skipped()) sweep_rows(event.sweep_row());
    if (!total_) return;
    if (event.has_total()) row(event.total());
    if (event.has_spectrum_total())
      rows(event.spectrum_total(), event.spectrum_total().samples(), 0);
    if (event.has_recoil_summary()) row(event.recoil_summary());
    if (event.has_memory_total()) row(event.memory_total());
  }

 private:
  void sweep_rows(const v1::SweepRow& orbit) {
    if (header_.with_harmonics()) {
      lead_ = harmonic_lead(header_, orbit);
      return;
    }
    if (!per_mode_) return writer_.write(orbit_cells(header_, orbit));
    for (const v1::ModeFlux& mode : orbit.modes()) writer_.write(mode_cells(header_, orbit, &mode));
    if (orbit.modes().empty()) writer_.write(mode_cells(header_, orbit, nullptr));
  }

  void harmonic_rows(const v1::HarmonicMode& mode) {
    for (const v1::Harmonic& harmonic : mode.harmonics()) {
      std::vector<Cell> cells = lead_;
      cells.insert(cells.end(), {{"l", std::to_string(mode.l())}, {"m", std::to_string(mode.m())}});
      flatten(harmonic, cells);
      writer_.write(cells);
    }
  }

  // The columns that were released keep their places.
  void force_row(const v1::SelfForce& force) {
    std::vector<Cell> cells;
    flatten(force, cells);
    const std::string_view later = header_.orbit().has_radius() ? "delta_psi" : "delta_u";
    std::stable_partition(cells.begin(), cells.end(),
                          [&](const Cell& cell) { return !cell.name.ends_with(later); });
    writer_.write(cells);
  }

  void row(const Message& message) {
    std::vector<Cell> cells;
    flatten(message, cells, not_settings);
    writer_.write(cells);
  }

  // A row for each sample, led by the first few fields of the message that holds them.
  template <class Sample>
  void rows(const Message& holder, const google::protobuf::RepeatedPtrField<Sample>& samples,
            int leading) {
    std::vector<Cell> lead;
    flatten(holder, lead, [&](const FieldDescriptor& field) { return field.number() <= leading; });
    // Programs may rely on the places of the columns that were released, so later ones are last.
    if (!samples_)
      samples_.emplace(layout_of<Sample>(),
                       std::vector<std::string>{"particle_phi", "error_phase"});
    text_.clear();
    for (const Sample& sample : samples) samples_->append_row(lead, sample, text_);
    print_text(text_);
  }

  bool per_mode_, total_;
  bool has_metric_ = false;
  v1::Header header_;
  std::vector<Cell> lead_;  // of the harmonics of a sweep's present row
  CsvWriter writer_;
  std::optional<SampleTable> samples_;
  std::string text_;  // kept for its memory
};

}  // namespace

std::unique_ptr<Output> csv_output(const Presentation& presentation) {
  return std::make_unique<CsvOutput>(presentation);
}

}  // namespace rwz::client
