// The self-force along the orbit, if it has several times; and how its regularised modes fall with
// l.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "client/output/result_plot.hpp"

namespace rwz::client {
namespace {

constexpr size_t least_curve_times = 3;

class ForcePlot final : public ResultPlot {
 public:
  explicit ForcePlot(const v1::Header& header) {
    const std::string charge = charge_of(header);
    modes_ = {.x_label = "l + 1/2",
              .y_label = fmt::format("|regularised l-mode|  [M = {} = 1]", charge),
              .log_x = true,
              .log_y = true};
    parts_ = {Panel{"t  [M]", fmt::format("conservative force  [{}²/M²]", charge)},
              Panel{"t  [M]", fmt::format("dissipative force  [{}²/M²]", charge)}};
  }

  void add(const v1::Event& event) override {
    if (event.has_selfforce_term()) add(event.selfforce_term());
    const v1::SelfForce& force = event.selfforce();
    if (!force.conservative().value().has_f_r()) return;
    for (size_t k = 0; k < parts_.size(); ++k) {
      const v1::SelfForceValues& own =
          (k == 0 ? force.conservative() : force.dissipative()).value();
      parts_.at(k).curve("F_t", Curve::Style::line, 0).add(force.t(), own.f_t());
      parts_.at(k).curve("F_φ/r", Curve::Style::line, 1).add(force.t(), own.f_phi() / force.r());
      parts_.at(k).curve("F_r", Curve::Style::line, 2).add(force.t(), own.f_r());
    }
  }

  void finish(Figure& figure) override {
    for (Panel& part : parts_) {
      if (part.curves.empty() || part.curves.front().points.size() < least_curve_times) continue;
      for (Curve& curve : part.curves) std::ranges::sort(curve.points);
      figure.panels.push_back(part);
      modes_.title = fmt::format("at t = {:g}", first_time_.value_or(0));
    }
    figure.panels.push_back(modes_);
  }

 private:
  void add(const v1::SelfForceTerm& term) {
    first_time_ = first_time_.value_or(term.t());
    if (term.t() != *first_time_) return;
    constexpr std::array labels{"F_t", "F_φ", "F_r", "Φ", "ΔU", "Δψ"};
    const auto& reflection = *v1::SelfForceValues::GetReflection();
    for (int k = 0; k < std::ssize(labels); ++k) {
      const auto* field = v1::SelfForceValues::descriptor()->field(k);
      const double size = std::abs(reflection.GetDouble(term.regularized(), field));
      modes_.curve(labels.at(k), Curve::Style::joined_points, k)
          .add(term.l() + 0.5, size > reflection.GetDouble(term.error(), field) ? size : NAN);
    }
  }

  Panel modes_;
  std::array<Panel, 2> parts_;
  std::optional<double> first_time_;
};

}  // namespace

std::unique_ptr<ResultPlot> force_plot(const v1::Header& header) {
  return std::make_unique<ForcePlot>(header);
}

}  // namespace rwz::client
