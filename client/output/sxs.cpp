// A waveform in the layout of the SXS catalogue, which the packages sxs and scri read.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <optional>
#include <set>

#include "client/output/hdf5_layout.hpp"
#include "rwz/errors.hpp"
#include "rwz/solution.hpp"

namespace rwz::client {
namespace {

constexpr const char* sxs_group = "OutermostExtraction.dir";
// The readers skip what is not a mode within a group, but sxs takes all at the root for waveforms.
constexpr const char* polarizations_dataset = "OutermostExtraction.dir/Polarizations.dat";

std::string dataset_name(int l, int m) { return fmt::format("{}/Y_l{}_m{}.dat", sxs_group, l, m); }

class SxsOutput final : public Output {
 public:
  explicit SxsOutput(Hdf5File& file) : file_(file) {}

  void add(const v1::Event& event) override {
    if (event.has_header()) describe(event.header());
    if (event.has_inspiral_summary())
      set_attributes(file_, sxs_group, event.inspiral_summary(), "inspiral_summary_");
    if (event.has_waveform()) add(event.waveform());
    if (event.has_polarizations()) add(event.polarizations());
    if (event.has_summary())
      file_.set_attribute(sxs_group, "tolerance_met", event.summary().tolerance_met() ? 1 : 0);
  }

  void finish() override {
    const int lowest = written_.begin()->first;
    const int highest = written_.rbegin()->first;
    if (2 * std::ssize(written_) != (highest + 1) * (highest + 2) - lowest * (lowest + 1)) {
      throw InvalidInput(
          "no file was written: its readers need every m of every l, and this job has only some; "
          "give --output to rwz waveform itself, which adds the others");
    }
  }

 private:
  void describe(const v1::Header& header) {
    gravity_ = header.field() == "gravity";
    physical_ = header.has_units();
    file_.add_group(sxs_group);
    // To sxs, "nrar" alone could also be the format of its horizons.
    file_.set_attribute("/", "sxs_format", std::string("waveforms.nrar"));
    for (const char* name : {"FrameType", "RIsScaledOut", "MIsScaledOut"})
      file_.set_attribute(sxs_group, name, 1);
    file_.set_attribute(sxs_group, "DataType",
                        gravity_ ? 1 : 0);  // the strain, or unknown to the readers
    file_.set_attribute(
        sxs_group, "mass_ratio_scaling",
        std::string(gravity_ ? "the data are r h_lm/mu against u/M; times mu/M they are r h_lm/M"
                             : "the data are r Phi_lm/q against u/M"));
    describe_job(file_, sxs_group, header);
  }

  void describe_mode(const std::string& dataset, const v1::WaveformMode& last_part, bool mirror) {
    file_.set_attribute(dataset, "error", error_);
    if (phase_error_) file_.set_attribute(dataset, "phase_error", *phase_error_);
    if (last_part.has_memory()) {
      v1::StrainMemory memory = last_part.memory();
      for (v1::Complex* own :
           {memory.mutable_before(), memory.mutable_after(), memory.mutable_change()}) {
        const std::complex<double> value =
            mirror ? partner_of(last_part, *own) : std::complex(own->re(), own->im());
        own->set_re(value.real());
        own->set_im(value.imag());
      }
      set_attributes(file_, dataset, memory, "memory_");
    }
    if (!last_part.has_peak()) return;
    v1::Peak peak = last_part.peak();
    if (mirror) peak.set_frequency(-peak.frequency());
    set_attributes(file_, dataset, peak, "peak_");
  }

  // The orbit's symmetry gives h_{l,−m} = (−1)ˡ h*_lm, and Φ_{l,−m} = (−1)ᵐ Φ*_lm.
  [[nodiscard]] std::complex<double> partner_of(const v1::WaveformMode& mode,
                                                const v1::Complex& strain) const {
    return mirrored(Measured{{strain.re(), strain.im()}}, gravity_ ? mode.l() : mode.m()).value;
  }

  void add(const v1::WaveformMode& mode) {
    const std::pair key(mode.l(), std::abs(mode.m()));
    if (!std::exchange(continued_, mode.more())) {
      skipping_ = !written_.insert(key).second;
      if (!mode.filler()) summed_.insert(key);
      error_ = 0;
      phase_error_.reset();
    }
    if (skipping_) return;
    std::vector<double> own;
    std::vector<double> partner;
    for (const v1::WaveformSample& sample : mode.samples()) {
      const std::complex<double> other = partner_of(mode, sample.strain());
      own.insert(own.end(), {sample.u(), sample.strain().re(), sample.strain().im()});
      partner.insert(partner.end(), {sample.u(), other.real(), other.imag()});
      error_ = std::max(error_, sample.error().strain());
      if (sample.error().has_phase())
        phase_error_ = std::max(phase_error_.value_or(0), sample.error().phase());
    }
    file_.append_rows(dataset_name(mode.l(), mode.m()), own);
    if (mode.m() != 0) file_.append_rows(dataset_name(mode.l(), -mode.m()), partner);
    if (mode.more()) return;
    describe_mode(dataset_name(mode.l(), mode.m()), mode, false);
    if (mode.m() != 0) describe_mode(dataset_name(mode.l(), -mode.m()), mode, true);
  }

  void add(const v1::Polarizations& part) {
    std::vector<double> rows;
    for (const v1::Polarizations::Sample& sample : part.samples()) {
      rows.insert(rows.end(), {sample.u(), sample.h_plus(), sample.h_cross()});
      polarization_error_ = std::max(polarization_error_, sample.error());
    }
    file_.append_rows(polarizations_dataset, rows);
    if (part.more()) return;
    std::vector<std::string> modes;
    for (const auto& [l, m] : summed_) modes.push_back(fmt::format("{},{}", l, m));
    const auto set = [&](const char* name, const auto& value) {
      file_.set_attribute(polarizations_dataset, name, value);
    };
    set("columns",
        std::string(physical_ ? "u/M, h_plus, h_cross" : "u/M, r h_plus/mu, r h_cross/mu"));
    set("modes", fmt::to_string(fmt::join(modes, " ")));
    set("inclination", part.inclination());
    set("phase", part.phase());
    set("error", polarization_error_);
  }

  Hdf5File& file_;
  bool gravity_ = true;
  bool physical_ = false;
  bool continued_ = false;
  bool skipping_ = false;
  std::set<std::pair<int, int>> written_;  // l and |m|
  double error_ = 0;                       // the largest of the present mode, as the next is
  std::optional<double> phase_error_;
  std::set<std::pair<int, int>> summed_;  // those of written_ that are in the polarisations
  double polarization_error_ = 0;
};

}  // namespace

std::unique_ptr<Output> sxs_layout(Hdf5File& file) { return std::make_unique<SxsOutput>(file); }

}  // namespace rwz::client
