// The energy and the angular momentum that each l carries through each boundary.
#include <array>
#include <map>
#include <set>

#include "client/output/result_plot.hpp"

namespace rwz::client {
namespace {

class FluxPlot final : public ResultPlot {
 public:
  explicit FluxPlot(const v1::Header& header)
      : charge_(charge_of(header)),
        bound_(header.orbit().has_apastron() && !header.has_inspiral()) {}

  void add(const v1::Event& event) override {
    const v1::ModeFlux& flux = event.flux();
    if (!event.has_flux() || !counted_.emplace(flux.l(), std::abs(flux.m())).second) return;
    // Each pair has one member that is zero for being absent.
    const auto add_to = [](Sums& sums, const auto& values) {
      sums[0] += values.edot_inf() + values.energy_inf();
      sums[1] += values.edot_hor() + values.energy_hor();
      sums[2] += values.ldot_inf() + values.angular_momentum_inf();
      sums[3] += values.ldot_hor() + values.angular_momentum_hor();
    };
    add_to(by_l_[flux.l()], flux);
    add_to(errors_by_l_[flux.l()], flux.error());
  }

  void finish(Figure& figure) override {
    const auto add_panel = [&](const char* name, const char* unit, size_t first) {
      Panel& panel =
          figure.panels.emplace_back(Panel{{typeset("$ℓ$"), "", Axis::Scale::whole},
                                           {typeset(name), charge_ + unit, Axis::Scale::log}});
      for (const int side : {0, 1}) {
        Curve& curve = panel.curve(side == 0 ? "to infinity" : "into the horizon",
                                   Curve::Style::joined_points, side);
        for (const auto& [l, sums] : by_l_)
          curve.add(l,
                    if_sure(std::abs(sums.at(first + side)), errors_by_l_.at(l).at(first + side)));
      }
    };
    add_panel(bound_ ? "d$E$/d$t$" : "$E$", bound_ ? "^2/$M$^2" : "^2/$M$", 0);
    add_panel(bound_ ? "|d$L$/d$t$|" : "|$L$|", bound_ ? "^2/$M$" : "^2", 2);
  }

 private:
  using Sums = std::array<double, 4>;

  std::string charge_;
  bool bound_;
  std::set<std::pair<int, int>> counted_;
  std::map<int, Sums> by_l_, errors_by_l_;
};

}  // namespace

std::unique_ptr<ResultPlot> flux_plot(const v1::Header& header) {
  return std::make_unique<FluxPlot>(header);
}

}  // namespace rwz::client
