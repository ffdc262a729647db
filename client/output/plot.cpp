// The figure that goes with each command.
#include <fmt/format.h>

#include "client/output/fields.hpp"
#include "client/output/orbit_text.hpp"
#include "client/output/output.hpp"
#include "client/output/records.hpp"
#include "client/output/result_plot.hpp"
#include "rwz/errors.hpp"
#include "storage/scratch_file.hpp"

namespace rwz::client {
namespace {

std::string checked_extension(const std::filesystem::path& file) {
  std::string extension = extension_of(file);
  if (extension != ".png" && extension != ".svg" && extension != ".pdf") {
    throw InvalidInput(
        fmt::format("plot = {} is not allowed: it must end in .png, .svg or .pdf", file.string()));
  }
  return extension;
}

// Null for a command of a later release.
std::unique_ptr<ResultPlot> plot_for(const v1::Header& header, const Presentation& presentation) {
  const std::string& command = header.command();
  if (command == "converge") return converge_plot();
  if (command == "flux") return flux_plot(header);
  if (command == "harmonics") return harmonic_plot(header);
  if (command == "memory") return memory_plot(header);
  if (command == "orbit") return path_plot(header);
  if (command == "particle") return particle_plot(header);
  if (command == "recoil") return recoil_plot(header);
  if (command == "selfforce") return force_plot(header);
  if (command == "snapshot") return snapshot_plot(header);
  if (command == "spectrum") return spectrum_plot(header);
  if (command == "sweep") return sweep_plot(header);
  if (command == "tail") return tail_plot();
  if (command != "waveform") return nullptr;
  return presentation.portrait && !header.has_observer() ? portrait_plot(header, presentation.place)
                                                         : wave_plot(header, presentation.place);
}

class PlotOutput final : public Output {
 public:
  explicit PlotOutput(const Presentation& presentation)
      : presentation_(presentation),
        extension_(checked_extension(presentation.plot)),
        file_(presentation.plot) {}

  void add(const v1::Event& event) override {
    if (event.has_header()) {
      header_ = event.header();
      plot_ = plot_for(header_, presentation_);
    }
    if (event.has_inspiral_summary()) add(event.inspiral_summary());
    // A waveform's summary also judges modes that only fill a file.
    if (event.has_waveform() && !event.waveform().more())
      missed_ = missed_ || !event.waveform().tolerance_met();
    if (event.has_summary() && header_.command() != "waveform")
      missed_ = !event.summary().tolerance_met();
    if (plot_) plot_->add(event);
  }

  void finish() override {
    if (!plot_) throw std::runtime_error("no plot was made, as this rwz cannot draw such a job");
    figure_.title = with_powers_of_ten(title_of(header_));
    plot_->finish(figure_);
    if (missed_) figure_.notes.emplace_back("Some of these results missed their tolerance.");
    file_.append(draw(std::move(figure_), extension_));
    file_.publish();
  }

 private:
  void add(const v1::InspiralSummary& summary) {
    if (summary.has_range()) *header_.mutable_range() = summary.range();
    figure_.notes.push_back(with_powers_of_ten(fmt::format(
        "The orbit's phase has a numerical error of {} rad. The model, of first order in the mass "
        "ratio, adds an error of its own.",
        error_text(summary.phase_error()))));
  }

  Presentation presentation_;
  std::string extension_;
  storage::ScratchFile file_;
  v1::Header header_;
  Figure figure_;
  std::unique_ptr<ResultPlot> plot_;
  bool missed_ = false;
};

}  // namespace

std::unique_ptr<Output> plot_output(const Presentation& presentation) {
  return std::make_unique<PlotOutput>(presentation);
}

}  // namespace rwz::client
