// The momentum flux against time and, if there is a kick, how that converges with l.
#include <fmt/format.h>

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
    const std::string unit = charge_of(header_) + "^2/$M$^2";
    Panel& flux = figure.panels.emplace_back(
        Panel{{typeset("retarded time $u$"), "$M$"}, {typeset("d$P$/d$u$"), unit}});
    constexpr std::array labels{"$x$", "$y$", "size"};
    const bool crowded = parts_[0].cycles() > most_recoil_cycles;
    for (size_t k = crowded ? 2 : 0; k < parts_.size(); ++k) {
      parts_.at(k).trace(flux.curve(typeset(labels.at(k)), Curve::Style::line,
                                    k == 2 ? Curve::black : static_cast<int>(k)));
    }
    if (crowded) figure.notes.emplace_back("The components have too many cycles to be drawn.");
    if (by_l_.points.size() < 2) return;
    figure.panels.push_back(
        {.x = {typeset("highest $ℓ$"), "", Axis::Scale::whole},
         .y = {"kick", unit},
         .title = with_powers_of_ten(fmt::format(
             "kick = {}{}", estimate_text(kick_.speed(), kick_.error().speed()),
             kick_.has_km_per_s() ? fmt::format(", or {:.4g} km/s", kick_.km_per_s()) : "")),
         .curves = {by_l_}});
  }

 private:
  v1::Header header_;
  std::array<Oscillation, 3> parts_;
  Curve by_l_{{}, Curve::Style::joined_points, 0};
  v1::RecoilSummary::Kick kick_;
};

}  // namespace

std::unique_ptr<ResultPlot> recoil_plot(const v1::Header& header) {
  return std::make_unique<RecoilPlot>(header);
}

}  // namespace rwz::client
