#include "client/output/hdf5_layout.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "rwz/errors.hpp"
#include "storage/scratch_file.hpp"

namespace rwz::client {
namespace {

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

// The file appears once it is whole.
class Hdf5Output final : public Output {
 public:
  explicit Hdf5Output(const std::filesystem::path& path)
      : scratch_(path), file_(create_hdf5_file(scratch_.path())) {}

  void add(const v1::Event& event) override {
    if (event.has_header()) layout_ = layout_for(event.header().command());
    if (layout_) layout_->add(event);
  }

  void finish() override {
    layout_->finish();
    file_->close();
    file_.reset();
    scratch_.publish();
  }

 private:
  [[nodiscard]] std::unique_ptr<Output> layout_for(const std::string& command) const {
    if (command == "waveform") return sxs_layout(*file_);
    if (std::set<std::string>{"flux", "sweep", "harmonics", "recoil", "memory"}.contains(command))
      return array_layout(*file_);
    throw InvalidInput(
        "only a waveform's time series, fluxes, sweeps, harmonics, recoil and memory can be "
        "written as HDF5");
  }

  storage::ScratchFile scratch_;
  std::unique_ptr<Hdf5File> file_;
  std::unique_ptr<Output> layout_;
};

}  // namespace

void set_attributes(Hdf5File& file, const std::string& object, const Message& message,
                    const std::string& prefix) {
  std::vector<Cell> cells;
  flatten(
      message, cells,
      [](const FieldDescriptor& field) { return !field.name().starts_with("with_"); }, false,
      prefix);
  for (const Cell& cell : cells) {
    if (cell.text) {
      file.set_attribute(object, cell.name, cell.value);
    } else if (cell.value == "true" || cell.value == "false") {
      file.set_attribute(object, cell.name, cell.value == "true" ? 1 : 0);
    } else if (cell.name == "solver_version") {
      file.set_attribute(object, cell.name, std::stoi(cell.value));
    } else {
      file.set_attribute(object, cell.name, std::strtod(cell.value.c_str(), nullptr));
    }
  }
}

void describe_job(Hdf5File& file, const std::string& object, const v1::Header& header) {
  set_attributes(file, object, header, "");
  if (const auto& notes = header.conventions().notes(); !notes.empty())
    file.set_attribute(object, "conventions_notes", fmt::to_string(fmt::join(notes, "\n")));
}

std::unique_ptr<Output> hdf5_output(const std::filesystem::path& path) {
  return std::make_unique<Hdf5Output>(path);
}

}  // namespace rwz::client
