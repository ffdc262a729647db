// The size of each mode's memory against its l.
#include "client/output/result_plot.hpp"

namespace rwz::client {
namespace {

class MemoryPlot final : public ResultPlot {
 public:
  explicit MemoryPlot(const v1::Header& header)
      : panel_{{typeset("$ℓ$"), "", Axis::Scale::whole},
               {typeset("|change of " + strain_symbol(header) + "|"), charge_of(header),
                Axis::Scale::log}} {}

  void add(const v1::Event& event) override {
    const v1::MemoryMode& mode = event.memory();
    const double size = modulus_of(mode.change());
    if (!(size > mode.error())) return;
    const bool highest = std::abs(mode.m()) == mode.l();
    panel_
        .curve(typeset(highest ? "$m$ = $ℓ$" : "other $m$"), Curve::Style::points, highest ? 1 : 0)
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
