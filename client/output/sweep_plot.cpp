// A sweep's fluxes, rates and forces.
#include <array>

#include "client/output/result_plot.hpp"
#include "client/output/sweep_cells.hpp"
#include "client/output/sweep_panels.hpp"

namespace rwz::client {
namespace {

// An orbit's number, by its name in the API.
Axis orbit_axis(const std::string& name) {
  if (name == "radius") return {typeset("$r$"), "$M$"};
  if (name == "p") return {typeset("$p$"), "$M$"};
  if (name == "e") return {typeset("$e$")};
  if (name == "separatrix_offset") return {typeset("$p$ − 6 − 2$e$"), "$M$"};
  if (name == "energy") return {typeset("$E$")};
  if (name == "angular_momentum") return {typeset("$L$"), "$M$"};
  if (name == "velocity") return {typeset("$v$")};
  if (name == "impact_parameter") return {typeset("$b$"), "$M$"};
  return {name, "$M$"};
}

class SweepPlot final : public ResultPlot {
 public:
  explicit SweepPlot(const v1::Header& header)
      : header_(header),
        charge_(charge_of(header)),
        // Of the two numbers of an encounter, the second is the one that is usually varied.
        reversed_(!header.axes().empty() &&
                  (header.axes(0).name() == "energy" || header.axes(0).name() == "velocity")),
        bound_(plane_axes("p", "e")),
        unbound_(plane_axes("angular_momentum", "energy")) {}

  void add(const v1::Event& event) override {
    if (!event.has_sweep_row()) return;
    const v1::SweepRow& row = event.sweep_row();
    ++rows_;
    if (!row.has_total()) return static_cast<void>(++missing_);
    const v1::Geodesic& orbit = row.orbit();
    SweepPanels::Place place{orbit.p(), orbit.e()};
    if (!orbit.has_apastron()) place = {orbit.angular_momentum(), orbit.energy()};
    if (std::vector<double> point = grid_point(header_, row.line()); !point.empty()) {
      point.resize(2);
      place = {point[reversed_ ? 1 : 0], point[reversed_ ? 0 : 1]};
    }
    orbit.has_apastron() ? add_bound(row, place) : add_unbound(row, place);
  }

  void finish(Figure& figure) override {
    figure.title =
        figure.title + fmt::format(", sweep of {} orbit{}", rows_, rows_ == 1 ? "" : "s");
    if (missing_ == rows_) figure.why_empty = "no orbit of the sweep has a result";
    if (missing_ > 0) {
      figure.notes.emplace_back(
          fmt::format("Not drawn, for lack of a result: {} of the {} orbits.", missing_, rows_));
    }
    if (lost_ > 0) {
      figure.notes.emplace_back(
          fmt::format("Not drawn, being lost in the error: {} of the values.", lost_));
    }
    if (!bound_.empty() && !unbound_.empty()) {
      bound_.add_curves(figure, false);
      return unbound_.add_curves(figure, true);
    }
    const SweepPanels& all = bound_.empty() ? unbound_ : bound_;
    const bool mapped = header_.axes_size() == 2 && all.fills_a_map();
    if (mapped) add_map(all, figure);
    all.add_curves(figure, mapped);
  }

 private:
  // Those of the grid, or for a list the two that are named. A grid of circles has only the first.
  [[nodiscard]] std::array<Axis, 2> plane_axes(const char* first, const char* second) const {
    if (header_.axes().empty()) return {orbit_axis(first), orbit_axis(second)};
    std::array<Axis, 2> axes;
    for (int k = 0; k < std::min(header_.axes_size(), 2); ++k)
      axes.at(reversed_ ? 1 - k : k) = orbit_axis(header_.axes(k).name());
    return axes;
  }

  void add_map(const SweepPanels& all, Figure& figure) const {
    std::array<std::vector<double>, 2> values;
    for (const int k : {0, 1}) {
      const auto& own = header_.axes(reversed_ ? 1 - k : k).values();
      values.at(k).assign(own.begin(), own.end());
    }
    Panel& map = figure.panels.emplace_back(all.map(values));
    const Extent& e = *map.y.range;
    if (header_.axes(0).name() != "p" || map.x.range->low >= 6 + 2 * e.high) return;
    Curve& separatrix = map.curve("separatrix", Curve::Style::guide, Curve::black);
    constexpr int pieces = 50;
    for (int k = 0; k <= pieces; ++k) {
      const double at = std::lerp(e.low, e.high, static_cast<double>(k) / pieces);
      separatrix.add(6 + 2 * at, at);
    }
  }

  // A value with no error is absent, or zero by symmetry.
  double counting_lost(double value, double error) {
    if (error > 0 && std::abs(value) <= error) ++lost_;
    return if_sure(value, error);
  }

  static Axis size_axis(const std::string& name, const std::string& unit) {
    return {typeset(name), unit, Axis::Scale::log};
  }

  void add_unbound(const v1::SweepRow& row, const SweepPanels::Place& place) {
    if (const v1::Encounter& own = row.encounter(); own.has_conservative_angle()) {
      unbound_.add(
          0, size_axis("|$δχ$_{cons}|", "$q$^2/$μM$"), place,
          counting_lost(std::abs(own.conservative_angle()), own.error().conservative_angle()));
      unbound_.add(
          1, size_axis("|$δχ$_{diss}|", "$q$^2/$μM$"), place,
          counting_lost(std::abs(own.dissipative_angle()), own.error().dissipative_angle()));
    }
    unbound_.add(2, size_axis("radiated $E$_{∞}", charge_ + "^2/$M$"), place,
                 counting_lost(row.total().energy_inf(), row.total().error().energy_inf()));
  }

  void add_bound(const v1::SweepRow& row, const SweepPanels::Place& place) {
    const v1::TotalFlux& total = row.total();
    const auto add = [&](int rank, const Axis& axis, double value, double error) {
      bound_.add(rank, axis, place, counting_lost(axis.is_log() ? std::abs(value) : value, error));
    };
    add(2, size_axis("d$E$_{∞}/d$t$", charge_ + "^2/$M$^2"), total.edot_inf(),
        total.error().edot_inf());
    if (header_.with_selfforce()) {
      const v1::SelfForce& own = row.selfforce();
      add(0,
          own.has_f_r() ? size_axis("|$F_r$| at periastron", "$q$^2/$M$^2")
                        : size_axis("|Δ$U$|", "$μ$/$M$"),
          own.f_r() + own.delta_u(), own.error().f_r() + own.error().delta_u());
      return add(1, size_axis("|Δ$ψ$|", "$μ$/$M$"), own.delta_psi(), own.error().delta_psi());
    }
    if (row.orbit().p() <= 6) return;  // an unstable circle has no inspiral
    add(3, size_axis("|d$p$/d$t$|", header_.field() == "gravity" ? "$μ$/$M$" : "$q$^2/$μM$"),
        total.rates().p(), total.rates_error().p());
    // It changes sign near the separatrix, which a logarithm would hide.
    const double p_change = std::abs(total.rates().p());
    if (p_change > total.rates_error().p())
      add(4, {typeset("d$e$/|d$p$|"), "$M$^{−1}"}, total.rates().e() / p_change,
          total.rates_error().e() / p_change);
  }

  v1::Header header_;
  std::string charge_;
  bool reversed_;
  SweepPanels bound_, unbound_;
  size_t rows_ = 0, missing_ = 0, lost_ = 0;
};

}  // namespace

std::unique_ptr<ResultPlot> sweep_plot(const v1::Header& header) {
  return std::make_unique<SweepPlot>(header);
}

}  // namespace rwz::client
