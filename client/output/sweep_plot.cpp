// A sweep's fluxes and rates, with a curve for each eccentricity or energy.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "client/output/result_plot.hpp"
#include "client/output/sweep_cells.hpp"

namespace rwz::client {
namespace {

// A list with no grid to it would make a curve of every row.
constexpr size_t most_sweep_curves = 15;

class SweepPlot final : public ResultPlot {
 public:
  explicit SweepPlot(const v1::Header& header)
      : header_(header),
        by_offset_(!header.axes().empty() && header.axes(0).name() == "separatrix_offset" &&
                   std::ranges::min(header.axes(0).values()) > 0) {}

  void add(const v1::Event& event) override {
    if (!event.sweep_row().has_total()) return;
    const v1::Geodesic& orbit = event.sweep_row().orbit();
    const v1::TotalFlux& total = event.sweep_row().total();
    const std::string charge = charge_of(header_);
    if (!orbit.has_apastron()) {
      if (const v1::Encounter& own = event.sweep_row().encounter(); own.has_conservative_angle()) {
        const std::string label = fmt::format("E = {:.4g}", orbit.energy());
        curve(conservative, "L  [M]", "|conservative δχ|  [q²/μM]", label)
            .add(orbit.angular_momentum(), std::abs(own.conservative_angle()));
        curve(dissipative, "L  [M]", "|dissipative δχ|  [q²/μM]", label)
            .add(orbit.angular_momentum(), std::abs(own.dissipative_angle()));
      }
      curve(unbound, "L  [M]", fmt::format("E at infinity  [{}²/M]", charge),
            fmt::format("E = {:.4g}", orbit.energy()))
          .add(orbit.angular_momentum(), total.energy_inf());
      return;
    }
    const double x = by_offset_ ? grid_point(header_, event.sweep_row().line()).front() : orbit.p();
    const auto add = [&](Kind kind, const std::string& y_label, double y, double error) {
      if (std::abs(y) <= error) return;
      curve(kind, by_offset_ ? "p − 6 − 2e  [M]" : "p  [M]", y_label,
            fmt::format("e = {:.4g}", orbit.e()))
          .add(x, y);
    };
    add(flux, fmt::format("dE/dt at infinity  [{}²/M²]", charge), total.edot_inf(),
        total.error().edot_inf());
    if (header_.with_selfforce()) {
      const v1::SelfForce& own = event.sweep_row().selfforce();
      add(force, own.has_f_r() ? "|F_r| at periastron  [q²/M²]" : "−ΔU  [μ/M]",
          std::abs(own.f_r() + own.delta_u()), own.error().f_r() + own.error().delta_u());
      add(precession, "|Δψ|  [μ/M]", std::abs(own.delta_psi()), own.error().delta_psi());
      return;
    }
    if (orbit.p() <= 6) return;  // an unstable circle has no inspiral
    const std::string ratio = header_.field() == "gravity" ? "μ/M" : "q²/μM";
    add(p_rate, fmt::format("|dp/dt|  [{}]", ratio), std::abs(total.rates().p()),
        total.rates_error().p());
    // It changes sign near the separatrix, which a logarithm would hide.
    const double p_change = std::abs(total.rates().p());
    if (p_change > total.rates_error().p())
      add(e_rate, "de/dt over |dp/dt|  [1/M]", total.rates().e() / p_change,
          total.rates_error().e() / p_change);
  }

  void finish(Figure& figure) override {
    for (auto& [kind, panel] : panels_) {
      for (Curve& curve : panel.curves) {
        std::ranges::sort(curve.points);
        if (curve.label != "others") curve.style = Curve::Style::joined_points;
      }
      figure.panels.push_back(std::move(panel));
    }
  }

 private:
  enum Kind { flux, p_rate, e_rate, force, precession, unbound, conservative, dissipative };

  Curve& curve(Kind kind, const std::string& x_label, const std::string& y_label,
               std::string label) {
    if (groups_.size() >= most_sweep_curves && !groups_.contains(label)) label = "others";
    const int group = groups_.try_emplace(label, groups_.size()).first->second;
    const Panel fresh{x_label, y_label, by_offset_ && kind < unbound, kind != e_rate};
    return panels_.try_emplace(kind, fresh).first->second.curve(label, Curve::Style::points, group);
  }

  v1::Header header_;
  bool by_offset_;
  std::map<Kind, Panel> panels_;
  std::map<std::string, int> groups_;
};

}  // namespace

std::unique_ptr<ResultPlot> sweep_plot(const v1::Header& header) {
  return std::make_unique<SweepPlot>(header);
}

}  // namespace rwz::client
