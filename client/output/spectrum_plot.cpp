// The energy spectrum of the strongest modes, and of all together.
#include <algorithm>

#include "client/output/result_plot.hpp"
#include "client/output/strongest.hpp"

namespace rwz::client {
namespace {

class SpectrumPlot final : public ResultPlot {
 public:
  explicit SpectrumPlot(const v1::Header& header) : charge_(charge_of(header)) {}

  void add(const v1::Event& event) override {
    if (event.has_spectrum_total()) fill(sum_, event.spectrum_total());
    if (!event.has_spectrum()) return;
    Curve curve(mode_label(event.spectrum()), Curve::Style::line, 0);
    const double largest = fill(curve, event.spectrum());
    modes_.add(largest, std::move(curve));
  }

  void finish(Figure& figure) override {
    Panel& panel = figure.panels.emplace_back(Panel{
        {typeset("frequency $Mω$")}, {typeset("d$E$/d$ω$"), charge_ + "^2", Axis::Scale::log}});
    modes_.for_each(
        [&](const Curve& curve, int colour) { panel.curves.emplace_back(curve).colour = colour; });
    if (modes_.size() > 1) panel.curves.push_back(sum_);
    modes_.add_note(figure);
  }

 private:
  // Returns the largest value.
  template <class Spectrum>
  static double fill(Curve& curve, const Spectrum& spectrum) {
    double largest = 0;
    for (const v1::SpectrumSample& sample : spectrum.samples()) {
      const double value = if_sure(sample.de_domega(), sample.error());
      curve.add(sample.omega(), value);
      largest = std::fmax(largest, value);
    }
    return largest;
  }

  std::string charge_;
  Strongest<Curve> modes_;
  Curve sum_{"sum of all", Curve::Style::dashes, Curve::black};
};

}  // namespace

std::unique_ptr<ResultPlot> spectrum_plot(const v1::Header& header) {
  return std::make_unique<SpectrumPlot>(header);
}

}  // namespace rwz::client
