// Both limits at the particle: against time, or for a single time each mode's size against its l.
#include <algorithm>
#include <array>
#include <optional>

#include "client/output/result_plot.hpp"
#include "client/output/strongest.hpp"

namespace rwz::client {
namespace {

class ParticlePlot final : public ResultPlot {
 public:
  explicit ParticlePlot(const v1::Header& header)
      : charge_(charge_of(header)),
        by_l_{{typeset("$ℓ$"), "", Axis::Scale::whole},
              {typeset("|Ψ| of each $m$"), charge_, Axis::Scale::log}} {}

  void add(const v1::Event& event) override {
    if (!event.has_particle()) return;
    const v1::ParticleMode& mode = event.particle();
    if (!present_) present_.emplace(mode_label(mode));
    for (const v1::ParticleSample& sample : mode.samples()) {
      times_.include(sample.t());
      for (const int side : {0, 1}) {
        const v1::Limits& limits = side == 0 ? sample.inner() : sample.outer();
        present_->sides.at(side).add(sample.t(), limits.psi().re());
        present_->size = std::max(present_->size, modulus_of(limits.psi()));
        present_->rate = std::max(present_->rate, modulus_of(limits.dt()));
        if (times_.low != times_.high) continue;
        // The two sides are set apart, or one would hide the other.
        by_l_.curve(side_name(side), Curve::Style::points, side)
            .add(mode.l() + (side == 0 ? -0.06 : 0.06),
                 if_sure(modulus_of(limits.psi()), sample.error().psi()));
        degrees_.include(mode.l());
      }
    }
    if (mode.more()) return;
    modes_.add(present_->size, *present_);
    present_.reset();
  }

  void finish(Figure& figure) override {
    if (times_.low == times_.high) {
      by_l_.title = typeset(fmt::format("At $t$ = {:g}:", times_.low));
      by_l_.x.range = {degrees_.low - 0.5, degrees_.high + 0.5};
      return figure.panels.push_back(by_l_);
    }
    for (const int side : {0, 1}) {
      Panel& panel = figure.panels.emplace_back(
          Panel{{typeset("time $t$"), "$M$"}, {"Re Ψ, " + side_name(side), charge_}});
      modes_.for_each([&](const Series& series, int colour) {
        Curve& curve = panel.curves.emplace_back(series.sides.at(side));
        curve.colour = colour;
        std::ranges::sort(curve.points);
        // Lines would mislead between times that are more than a radian of the mode apart.
        const auto far_apart = [&](const auto& a, const auto& b) {
          return (b[0] - a[0]) * series.rate > series.size;
        };
        if (std::adjacent_find(curve.points.begin(), curve.points.end(), far_apart) !=
            curve.points.end())
          curve.style = Curve::Style::points;
      });
    }
    modes_.add_note(figure);
  }

 private:
  struct Series {
    explicit Series(const Label& label)
        : sides{Curve(label, Curve::Style::line, 0), Curve(label, Curve::Style::line, 0)} {}

    std::array<Curve, 2> sides;
    double size = 0, rate = 0;  // the largest |Ψ| and |∂Ψ/∂t|
  };

  static std::string side_name(int side) { return side == 0 ? "inner limit" : "outer limit"; }

  std::string charge_;
  Panel by_l_;
  Extent times_, degrees_;
  std::optional<Series> present_;
  Strongest<Series> modes_;
};

}  // namespace

std::unique_ptr<ResultPlot> particle_plot(const v1::Header& header) {
  return std::make_unique<ParticlePlot>(header);
}

}  // namespace rwz::client
