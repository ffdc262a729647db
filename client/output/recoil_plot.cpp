// The momentum flux against time and, if there is a kick, how that converges with l.
#include <fmt/core.h>

#include <array>
#include <cmath>

#include "client/output/oscillation.hpp"
#include "client/output/records.hpp"
#include "client/output/result_plot.hpp"

namespace rwz::client {
namespace {

// More would fill the panel, and only the size is drawn.
constexpr double most_recoil_cycles = 100;

class RecoilPlot final : public ResultPlot {
 public:
  explicit RecoilPlot(const v1::Header& header) : header_(header) {}

  void add(const v1::Event& event) override {
    if (event.recoil_term().has_speed())
      by_l_.add(event.recoil_term().l(), event.recoil_term().speed());
    for (const v1::Recoil::Sample& sample : event.recoil().samples()) {
      parts_[0].add(sample.u(), sample.pdot_x());
      parts_[1].add(sample.u(), sample.pdot_y());
      parts_[2].add(sample.u(), std::hypot(sample.pdot_x(), sample.pdot_y()));
    }
    if (event.recoil_summary().has_kick()) kick_ = event.recoil_summary().kick();
  }

  void finish(Figure& figure) override {
    const std::string charge = charge_of(header_);
    Panel& flux =
        figure.panels.emplace_back(Panel{"u  [M]", fmt::format("dP/du  [{}²/M²]", charge)});
    constexpr std::array labels{"x", "y", "size"};
    for (size_t k = parts_[0].cycles() > most_recoil_cycles ? 2 : 0; k < parts_.size(); ++k) {
      const auto style = parts_[0].span() > 0 ? Curve::Style::line : Curve::Style::points;
      parts_.at(k).trace(flux.curve(labels.at(k), style, k == 2 ? 6 : static_cast<int>(k)));
    }
    if (by_l_.points.size() < 2) return;
    figure.panels.push_back(
        {.x_label = "highest l",
         .y_label = fmt::format("kick  [{}²/M²]", charge),
         .whole_x = true,
         .title = fmt::format(
             "kick = {}{}", estimate_text(kick_.speed(), kick_.error().speed()),
             kick_.has_km_per_s() ? fmt::format(", or {:.4g} km/s", kick_.km_per_s()) : ""),
         .curves = {by_l_}});
  }

 private:
  v1::Header header_;
  std::array<Oscillation, 3> parts_;
  Curve by_l_{"speed", Curve::Style::joined_points, 0};
  v1::RecoilSummary::Kick kick_;
};

}  // namespace

std::unique_ptr<ResultPlot> recoil_plot(const v1::Header& header) {
  return std::make_unique<RecoilPlot>(header);
}

}  // namespace rwz::client
