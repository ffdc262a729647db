#include "client/output/output.hpp"

#include <cstdio>
#include <system_error>
#include <vector>

namespace rwz::client {
namespace {

class Outputs final : public Output {
 public:
  void add(const v1::Event& event) override {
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

  std::vector<std::unique_ptr<Output>>
      all;  // the numbers first, so that a failed plot cannot lose them
};

}  // namespace

std::unique_ptr<Output> make_output(const Presentation& presentation) {
  auto outputs = std::make_unique<Outputs>();
  if (presentation.format == Format::json) {
    outputs->all.push_back(json_output());
  } else {
    outputs->all.push_back(presentation.format == Format::csv ? csv_output(presentation)
                                                              : table_output(presentation));
  }
  if (!presentation.plot.empty()) outputs->all.push_back(plot_output(presentation));
  return outputs;
}

void flush_stdout() {
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write the results");
  }
}

}  // namespace rwz::client
