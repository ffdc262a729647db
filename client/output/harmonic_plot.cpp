// The size of each harmonic's strain, for the strongest modes.
#include <utility>

#include "client/output/result_plot.hpp"
#include "client/output/strongest.hpp"

namespace rwz::client {
namespace {

constexpr size_t most_marked_harmonics = 150;

class HarmonicPlot final : public ResultPlot {
 public:
  explicit HarmonicPlot(const v1::Header& header)
      : panel_{{typeset("frequency $Mω$")},
               {typeset("|harmonic of " + strain_symbol(header) + "|"), charge_of(header),
                Axis::Scale::log}} {}

  void add(const v1::Event& event) override {
    if (!event.has_harmonics()) return;
    const v1::HarmonicMode& mode = event.harmonics();
    for (const v1::Harmonic& harmonic : mode.harmonics()) {
      const double size = if_sure(modulus_of(harmonic.strain()), harmonic.error().strain());
      present_.add(harmonic.omega(), size);
      largest_ = std::fmax(largest_, size);
    }
    if (mode.more()) return;
    present_.label = mode_label(mode);
    if (present_.points.size() > most_marked_harmonics) present_.style = Curve::Style::line;
    modes_.add(std::exchange(largest_, 0), std::exchange(present_, fresh_curve()));
  }

  void finish(Figure& figure) override {
    modes_.for_each(
        [&](const Curve& curve, int colour) { panel_.curves.emplace_back(curve).colour = colour; });
    figure.panels.push_back(panel_);
    modes_.add_note(figure);
  }

 private:
  static Curve fresh_curve() { return {{}, Curve::Style::joined_points, 0}; }

  Panel panel_;
  Curve present_ = fresh_curve();
  double largest_ = 0;
  Strongest<Curve> modes_;
};

}  // namespace

std::unique_ptr<ResultPlot> harmonic_plot(const v1::Header& header) {
  return std::make_unique<HarmonicPlot>(header);
}

}  // namespace rwz::client
