// The size of each mode's memory against its l.
#include <fmt/core.h>

#include <cmath>

#include "client/output/result_plot.hpp"

namespace rwz::client {
namespace {

class MemoryPlot final : public ResultPlot {
 public:
  explicit MemoryPlot(const v1::Header& header)
      : panel_{.x_label = "l",
               .y_label = fmt::format("|change of r {}|  [{}]",
                                      header.field() == "gravity" ? "h" : "Φ", charge_of(header)),
               .log_y = true,
               .whole_x = true} {}

  void add(const v1::Event& event) override {
    const v1::MemoryMode& mode = event.memory();
    const double size = std::hypot(mode.change().re(), mode.change().im());
    if (!(size > mode.error())) return;
    const bool highest = std::abs(mode.m()) == mode.l();
    panel_.curve(highest ? "m = l" : "other m", Curve::Style::points, highest ? 1 : 0)
        .add(mode.l(), size);
  }

  void finish(Figure& figure) override { figure.panels.push_back(panel_); }

 private:
  Panel panel_;
};

}  // namespace

std::unique_ptr<ResultPlot> memory_plot(const v1::Header& header) {
  return std::make_unique<MemoryPlot>(header);
}

}  // namespace rwz::client
