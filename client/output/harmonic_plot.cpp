// The size of each harmonic's strain, for the strongest modes.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <utility>

#include "client/output/result_plot.hpp"

namespace rwz::client {
namespace {

constexpr size_t most_harmonic_modes = 12;

class HarmonicPlot final : public ResultPlot {
 public:
  explicit HarmonicPlot(const v1::Header& header) : header_(header) {}

  void add(const v1::Event& event) override {
    if (!event.has_harmonics()) return;
    const v1::HarmonicMode& mode = event.harmonics();
    for (const v1::Harmonic& harmonic : mode.harmonics()) {
      const double size = std::hypot(harmonic.strain().re(), harmonic.strain().im());
      present_.add(harmonic.omega(), size > harmonic.error().strain() ? size : NAN);
      if (size > harmonic.error().strain()) largest_ = std::max(largest_, size);
    }
    if (mode.more()) return;
    present_.label = fmt::format("({},{})", mode.l(), mode.m());
    if (largest_ > 0) strongest_.emplace(largest_, present_);
    if (strongest_.size() > most_harmonic_modes) strongest_.erase(std::prev(strongest_.end()));
    present_ = fresh_curve();
    largest_ = 0;
    ++modes_;
  }

  void finish(Figure& figure) override {
    Panel& panel = figure.panels.emplace_back(
        Panel{.x_label = "Mω",
              .y_label = fmt::format("|harmonic of r {}|  [{}]",
                                     header_.field() == "gravity" ? "h" : "Φ", charge_of(header_)),
              .log_y = true});
    for (auto& [size, curve] : strongest_) {
      curve.colour = static_cast<int>(panel.curves.size());
      if (curve.points.size() > 150) curve.style = Curve::Style::line;
      if (curve.points.size() == 1) curve.style = Curve::Style::points;
      panel.curves.push_back(std::move(curve));
    }
    if (modes_ > strongest_.size() && !strongest_.empty())
      figure.footnote =
          fmt::format("These are the {} strongest of {} modes.", strongest_.size(), modes_);
  }

 private:
  static Curve fresh_curve() { return {"", Curve::Style::joined_points, 0}; }

  v1::Header header_;
  Curve present_ = fresh_curve();
  double largest_ = 0;
  size_t modes_ = 0;
  std::multimap<double, Curve, std::greater<>> strongest_;
};

}  // namespace

std::unique_ptr<ResultPlot> harmonic_plot(const v1::Header& header) {
  return std::make_unique<HarmonicPlot>(header);
}

}  // namespace rwz::client
