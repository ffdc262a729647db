#include "client/output/output.hpp"

#include <fmt/format.h>

#include <cstdio>
#include <optional>
#include <system_error>
#include <vector>

#include "client/output/fields.hpp"
#include "client/output/force_tables.hpp"
#include "client/output/inspiral_text.hpp"
#include "client/output/orbit_text.hpp"
#include "client/output/wave_tables.hpp"
#include "rwz/errors.hpp"
#include "storage/scratch_file.hpp"

namespace rwz::client {
namespace {

class Outputs final : public Output {
 public:
  explicit Outputs(Place place) : place_(place) {}

  void add(const v1::Event& event) override {
    if (place_ == Place::horizon && !has_horizon_waveform(event.header()))
      throw InvalidInput("at = horizon is not allowed: a plunge has no waveform there");
    for (const auto& output : all) output->add(event);
  }
  void finish() override {
    for (const auto& output : all) {
      output->finish();
      flush_stdout();
    }
  }
  void abandon(const std::string& reason) override {
    for (const auto& output : all) output->abandon(reason);
  }

  // The numbers come first, so that a failed plot cannot lose them.
  std::vector<std::unique_ptr<Output>> all;

 private:
  Place place_;
};

// Keeps the modes that only fill an HDF5 file from any other output.
class WithoutFillers final : public Output {
 public:
  WithoutFillers(std::unique_ptr<Output> output, const Presentation& presentation)
      : output_(std::move(output)), fillers_(presentation.fillers) {}

  void add(const v1::Event& event) override {
    observed_ = observed_ || event.header().has_observer();
    const v1::WaveformMode& mode = event.waveform();
    if (mode.filler()) return;
    if (!event.has_waveform() || !fillers_.contains({mode.l(), mode.m()}))
      return output_->add(event);
    // A server that does not mark a filler adds it to the polarisations.
    if (observed_) {
      throw std::runtime_error(
          "the server is too old to keep the file's other modes out of h+ and hx; upgrade it, "
          "pass --local, or give --lmax in place of --mode");
    }
  }
  void finish() override { output_->finish(); }
  void abandon(const std::string& reason) override { output_->abandon(reason); }

 private:
  std::unique_ptr<Output> output_;
  std::set<std::pair<int, int>> fillers_;
  bool observed_ = false;
};

// Sends what is printed to a file, which appears once it is whole.
class Redirection final : public Output {
 public:
  explicit Redirection(const std::filesystem::path& path) : file_(path) {
    if (std::freopen(file_.path().c_str(), "w", stdout) == nullptr) {
      throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
    }
  }
  void add(const v1::Event& /*event*/) override {}
  void finish() override { file_.publish(); }

 private:
  storage::ScratchFile file_;
};

// For the formats that have only numbers. The notes say what rests on a user's table or on an
// inspiral's model, and what does not.
class Notes final : public Output {
 public:
  explicit Notes(bool with_peaks) : with_peaks_(with_peaks) {}

  void add(const v1::Event& event) override {
    if (event.header().has_trajectory() || event.header().has_inspiral()) {
      header_ = event.header();
      for (const std::string& note : header_.conventions().notes()) tell(note);
    }
    if (event.has_inspiral_summary()) {
      const v1::InspiralSummary& summary = event.inspiral_summary();
      for (const std::string& line : inspiral_lines(header_.inspiral(), summary)) tell(line);
    }
    if (with_peaks_ && header_.has_inspiral() && event.waveform().has_peak())
      tell(peak_line(event.waveform()));
    for (const std::string& line : wave_lines(event)) tell(line);
    for (const std::string& line : encounter_lines(event)) tell(line);
  }

 private:
  static void tell(const std::string& note) { server::tell("rwz: note: {}", terminal_text(note)); }

  bool with_peaks_;
  v1::Header header_;
};

// The format of the text that goes with these flags, if any does.
std::optional<Format> text_format(const Presentation& presentation) {
  const std::string extension = extension_of(presentation.output);
  if (presentation.output.empty()) return presentation.format;
  if (is_hdf5(presentation.output))
    return presentation.format == Format::table ? std::nullopt : std::optional(presentation.format);
  if (extension == ".csv" || extension == ".json") {
    const Format format = extension == ".csv" ? Format::csv : Format::json;
    if (presentation.format != Format::table && presentation.format != format)
      server::tell("rwz: note: --format is ignored, as --output ends in {}", extension);
    return format;
  }
  throw InvalidInput("output = " + presentation.output.string() +
                     " is not allowed: it must end in .h5, .hdf5, .csv or .json");
}

}  // namespace

std::string extension_of(const std::filesystem::path& file) {
  std::string extension = file.extension().string();
  for (char& c : extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return extension;
}

std::unique_ptr<Output> make_output(const Presentation& presentation) {
  auto outputs = std::make_unique<Outputs>(presentation.place);
  const std::optional<Format> format = text_format(presentation);
  const auto show = [&](std::unique_ptr<Output> output) {
    outputs->all.push_back(std::make_unique<WithoutFillers>(std::move(output), presentation));
  };
  if (!format || format == Format::csv) show(std::make_unique<Notes>(format.has_value()));
  if (format == Format::json) show(json_output());
  if (format == Format::csv) show(csv_output(presentation));
  if (format == Format::table) show(table_output(presentation));
  if (presentation.total && format)
    outputs->all.back() = totals_alone(std::move(outputs->all.back()));
  if (!presentation.output.empty()) {
    outputs->all.push_back(is_hdf5(presentation.output)
                               ? hdf5_output(presentation.output)
                               : std::make_unique<Redirection>(presentation.output));
  }
  if (!presentation.plot.empty()) show(plot_output(presentation));
  return outputs;
}

void flush_stdout() {
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write the results");
  }
}

}  // namespace rwz::client
