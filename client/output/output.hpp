// Where a job's events go: stdout in one of three formats, a plot, a file.
#pragma once

#include <memory>
#include <string>

#include "client/output/presentation.hpp"
#include "rwz/v1/results.pb.h"

namespace rwz::client {

/// Takes a job's events in order, and holds no more of them than it must.
class Output {
 public:
  virtual ~Output() = default;
  virtual void add(const v1::Event& event) = 0;
  /// After the summary. Throws if a file cannot be made.
  virtual void finish() {}
  /// Instead of finish(), if the job did not get that far.
  virtual void abandon(const std::string& /*reason*/) {}
};

/// All that the flags ask for. Throws at once if a file that they name cannot be made.
std::unique_ptr<Output> make_output(const Presentation& presentation);

std::unique_ptr<Output> table_output(const Presentation& presentation);
std::unique_ptr<Output> brief_output(const Presentation& presentation);
std::unique_ptr<Output> csv_output(const Presentation& presentation);
std::unique_ptr<Output> json_output();
std::unique_ptr<Output> plot_output(const Presentation& presentation);
std::unique_ptr<Output> hdf5_output(const std::filesystem::path& path);
/// Passes on the sums over the modes, and not the modes. It refuses a job that has no sum.
std::unique_ptr<Output> totals_alone(std::unique_ptr<Output> output);

/// In lower case, with its dot.
std::string extension_of(const std::filesystem::path& file);
inline bool is_hdf5(const std::filesystem::path& file) {
  return extension_of(file) == ".h5" || extension_of(file) == ".hdf5";
}

/// Throws if anything printed could not be written.
void flush_stdout();

}  // namespace rwz::client
