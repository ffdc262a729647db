// A waveform in the layout of the SXS catalogue, which the packages sxs and scri read.
#include <dlfcn.h>
#include <fmt/core.h>

#include <map>

#include "client/output/fields.hpp"
#include "client/output/hdf5_file.hpp"
#include "client/output/output.hpp"
#include "rwz/errors.hpp"
#include "rwz/solution.hpp"
#include "storage/scratch_file.hpp"

namespace rwz::client {
namespace {

constexpr const char* sxs_group = "OutermostExtraction.dir";

std::unique_ptr<Hdf5File> create_hdf5_file(const std::filesystem::path& path) {
  const auto module =
      std::filesystem::read_symlink("/proc/self/exe").parent_path() / RWZ_HDF5_MODULE;
  void* library = dlopen(module.c_str(), RTLD_NOW);
  void* entry = library == nullptr ? nullptr : dlsym(library, "rwz_create_hdf5_file");
  if (entry == nullptr)
    throw std::runtime_error(
        fmt::format("HDF5 output is not available: {}; install rwz again", dlerror()));
  return std::unique_ptr<Hdf5File>(
      reinterpret_cast<decltype(&rwz_create_hdf5_file)>(entry)(path.c_str()));
}

std::string dataset_name(int l, int m) { return fmt::format("{}/Y_l{}_m{}.dat", sxs_group, l, m); }

class SxsOutput final : public Output {
 public:
  explicit SxsOutput(const std::filesystem::path& path)
      : scratch_(path), file_(create_hdf5_file(scratch_.path())) {}

  void add(const v1::Event& event) override {
    if (event.has_header()) describe(event.header());
    if (event.has_waveform()) add(event.waveform());
    if (event.has_summary())
      file_->set_attribute(sxs_group, "tolerance_met", event.summary().tolerance_met() ? 1 : 0);
  }

  void finish() override {
    const int lowest = errors_.begin()->first.first;
    const int highest = errors_.rbegin()->first.first;
    if (2 * std::ssize(errors_) != (highest + 1) * (highest + 2) - lowest * (lowest + 1)) {
      throw InvalidInput(
          "no file was written: its readers need every m of every l, and this job has only some");
    }
    for (const auto& [mode, error] : errors_) {
      file_->set_attribute(dataset_name(mode.first, mode.second), "error", error);
      if (mode.second > 0)
        file_->set_attribute(dataset_name(mode.first, -mode.second), "error", error);
    }
    file_->close();
    file_.reset();
    scratch_.publish();
  }

 private:
  void describe(const v1::Header& header) {
    if (header.command() != "waveform")
      throw InvalidInput("only a waveform's time series can be written as HDF5");
    gravity_ = header.field() == "gravity";
    file_->add_group(sxs_group);
    file_->set_attribute("/", "sxs_format", std::string("nrar"));
    for (const char* name : {"FrameType", "RIsScaledOut", "MIsScaledOut"})
      file_->set_attribute(sxs_group, name, 1);
    file_->set_attribute(sxs_group, "DataType",
                         gravity_ ? 1 : 0);  // the strain, or unknown to the readers
    file_->set_attribute(
        sxs_group, "mass_ratio_scaling",
        std::string(gravity_ ? "the data are r h_lm/mu against u/M; times mu/M they are r h_lm/M"
                             : "the data are r Phi_lm/q against u/M"));
    std::vector<Cell> cells;
    flatten(header, cells);
    for (const Cell& cell : cells) {
      if (cell.text) {
        file_->set_attribute(sxs_group, cell.name, cell.value);
      } else if (cell.name == "solver_version") {
        file_->set_attribute(sxs_group, cell.name, header.solver_version());
      } else {
        file_->set_attribute(sxs_group, cell.name, std::strtod(cell.value.c_str(), nullptr));
      }
    }
  }

  // The orbit's symmetry gives h_{l,−m} = (−1)ˡ h*_lm, and Φ_{l,−m} = (−1)ᵐ Φ*_lm.
  void add(const v1::WaveformMode& mode) {
    const std::pair key(mode.l(), std::abs(mode.m()));
    if (!std::exchange(continued_, mode.more())) skipping_ = errors_.contains(key);
    if (skipping_) return;
    std::vector<double> own;
    std::vector<double> partner;
    for (const v1::WaveformSample& sample : mode.samples()) {
      const Measured strain{{sample.strain().re(), sample.strain().im()}};
      const std::complex<double> other = mirrored(strain, gravity_ ? mode.l() : mode.m()).value;
      own.insert(own.end(), {sample.u(), strain.value.real(), strain.value.imag()});
      partner.insert(partner.end(), {sample.u(), other.real(), other.imag()});
      errors_[key] = std::max(errors_[key], sample.error().strain());
    }
    file_->append_rows(dataset_name(mode.l(), mode.m()), own);
    if (mode.m() != 0) file_->append_rows(dataset_name(mode.l(), -mode.m()), partner);
  }

  storage::ScratchFile scratch_;
  std::unique_ptr<Hdf5File> file_;
  bool gravity_ = true;
  bool continued_ = false;
  bool skipping_ = false;
  std::map<std::pair<int, int>, double> errors_;  // the largest of each (l, |m|)
};

}  // namespace

std::unique_ptr<Output> sxs_output(const std::filesystem::path& path) {
  return std::make_unique<SxsOutput>(path);
}

}  // namespace rwz::client
