// A phase portrait: each mode's Π against its Ψ.
#include <algorithm>
#include <utility>

#include "client/output/result_plot.hpp"
#include "client/output/strongest.hpp"

namespace rwz::client {
namespace {

class PortraitPlot final : public ResultPlot {
 public:
  PortraitPlot(const v1::Header& header, Place place) : charge_(charge_of(header)), place_(place) {}

  void add(const v1::Event& event) override {
    if (!event.has_waveform()) return;
    for (const v1::WaveformSample& sample : event.waveform().samples()) {
      if (place_ == Place::infinity) add(sample.psi_inf(), sample.pi_inf());
      if (place_ == Place::horizon) add(sample.psi_hor(), sample.pi_hor());
      if (place_ == Place::particle && sample.has_particle())
        add(sample.particle().psi_outer(), sample.particle().pi_outer());
    }
    if (event.waveform().more()) return;
    present_.label = mode_label(event.waveform());
    // Once it is thinned, lines would cut across its loops.
    if (present_.stride() > 1) present_.style = Curve::Style::dots;
    modes_.add(std::exchange(size_, 0), std::exchange(present_, fresh_curve()));
  }

  void finish(Figure& figure) override {
    const std::string where = place_ == Place::particle  ? "at the particle, outer limit"
                              : place_ == Place::horizon ? "at the horizon"
                                                         : "at infinity";
    Panel& panel = figure.panels.emplace_back(
        Panel{{"Re Ψ " + where, charge_}, {typeset("Re Π = Re ∂Ψ/∂$τ$"), charge_}});
    modes_.for_each(
        [&](const Curve& curve, int colour) { panel.curves.emplace_back(curve).colour = colour; });
    modes_.add_note(figure);
  }

 private:
  static Curve fresh_curve() { return {{}, Curve::Style::line, 0}; }

  void add(const v1::Complex& psi, const v1::Complex& pi) {
    present_.add(psi.re(), pi.re());
    size_ = std::max(size_, std::abs(psi.re()));
  }

  std::string charge_;
  Place place_;
  Curve present_ = fresh_curve();
  double size_ = 0;
  Strongest<Curve> modes_;
};

}  // namespace

std::unique_ptr<ResultPlot> portrait_plot(const v1::Header& header, Place place) {
  return std::make_unique<PortraitPlot>(header, place);
}

}  // namespace rwz::client
