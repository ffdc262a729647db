#include "client/output/sweep_panels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace rwz::client {
namespace {

constexpr size_t least_map_side = 3;
constexpr size_t least_curve_orbits = 4;
// More curves than this are told apart by a colour bar, and not by a legend.
constexpr size_t most_named_curves = 4;
// A list with no grid to it would make a curve of every row, so its points share this many shades.
constexpr size_t most_sweep_curves = 32;
// A length that varies by more than this factor gets a logarithmic axis.
constexpr double widest_linear_ratio = 15;

// Rows that give the same number in other terms must still fall on one curve.
double without_round_off(double value) { return std::stod(fmt::format("{:.11e}", value)); }

// Each value's tile reaches halfway to its neighbours, and as far again at the ends.
std::map<double, Extent> tile_sides(const std::set<double>& grid, const Axis& axis) {
  std::vector<double> at;
  at.reserve(grid.size());
  for (const double value : grid) at.push_back(axis.is_log() ? std::log(value) : value);
  at.insert(at.begin(), 2 * at[0] - at[1]);
  at.push_back(2 * at.back() - at[at.size() - 2]);
  const auto edge = [&](size_t k) {
    const double middle = (at[k] + at[k + 1]) / 2;
    return axis.is_log() ? std::exp(middle) : middle;
  };
  std::map<double, Extent> sides;
  for (const double value : grid)
    sides.emplace(value, Extent{edge(sides.size()), edge(sides.size() + 1)});
  // An eccentricity of 0 has no neighbours below it.
  if (*grid.begin() >= 0) sides.begin()->second.low = std::max(sides.begin()->second.low, 0.0);
  return sides;
}

}  // namespace

void SweepPanels::add(int rank, const Axis& quantity, Place place, double value) {
  if (!quantity.can_show(value)) return;
  for (size_t k = 0; k < place.size(); ++k)
    seen_.at(k).insert(place.at(k) = without_round_off(place.at(k)));
  quantities_.try_emplace(rank, Quantity{quantity, {}})
      .first->second.values.emplace_back(place, value);
}

bool SweepPanels::fills_a_map() const {
  return std::min(seen_[0].size(), seen_[1].size()) >= least_map_side;
}

Axis SweepPanels::scaled_axis(size_t index, double low, double high) const {
  Axis axis = axes_.at(index);
  if (!axis.unit.empty() && low > 0 && high > widest_linear_ratio * low)
    axis.scale = Axis::Scale::log;
  return axis;
}

Panel SweepPanels::map(std::array<std::vector<double>, 2> grid) const {
  std::array<Axis, 2> axes;
  std::array<std::map<double, Extent>, 2> sides;
  for (size_t k = 0; k < axes.size(); ++k) {
    std::set<double> values;
    for (const double value : grid.at(k)) {
      if (std::isfinite(value)) values.insert(without_round_off(value));
    }
    axes.at(k) = scaled_axis(k, *values.begin(), *values.rbegin());
    sides.at(k) = tile_sides(values, axes.at(k));
    axes.at(k).range = {sides.at(k).begin()->second.low, sides.at(k).rbegin()->second.high};
  }
  const Quantity& quantity = quantities_.begin()->second;
  Panel panel{.x = axes[0], .y = axes[1], .colour_bar = quantity.axis};
  Extent& shades = panel.colour_bar->range.emplace();
  for (const auto& [place, value] : quantity.values) {
    panel.tiles.push_back({sides[0].at(place[0]), sides[1].at(place[1]), value});
    shades.include(value);
  }
  return panel;
}

void SweepPanels::add_curves(Figure& figure, bool on_right) const {
  if (empty()) return;
  const size_t along =
      seen_[0].size() < least_curve_orbits && seen_[1].size() > seen_[0].size() ? 1 : 0;
  const std::set<double>& family = seen_.at(1 - along);
  const Extent spread{*family.begin(), *family.rbegin()};
  Axis across = scaled_axis(1 - along, spread.low, spread.high);
  across.range = spread;
  const bool scattered = family.size() > most_sweep_curves;
  const auto shade_of = [&](double value) {
    if (!scattered) return value;
    const double low = across.is_log() ? std::log(spread.low) : spread.low;
    const double high = across.is_log() ? std::log(spread.high) : spread.high;
    const double step = (high - low) / most_sweep_curves;
    const double at = across.is_log() ? std::log(value) : value;
    const double rounded = low + step * std::round((at - low) / step);
    return across.is_log() ? std::exp(rounded) : rounded;
  };
  const auto fresh_curve = [&](double shade) {
    Curve curve({}, Curve::Style::points, 0);
    if (family.size() > most_named_curves) {
      curve.shade = shade;
    } else if (!across.name.empty()) {
      curve.label =
          across.name + with_minus_signs(fmt::format(" = {:.6g} ", shade)) + typeset(across.unit);
      curve.colour = static_cast<int>(std::distance(family.begin(), family.find(shade)));
    }
    return curve;
  };
  const Axis x = scaled_axis(along, *seen_.at(along).begin(), *seen_.at(along).rbegin());
  for (const auto& [rank, quantity] : quantities_) {
    std::map<double, Curve> curves;
    for (const auto& [place, value] : quantity.values) {
      const double shade = shade_of(place.at(1 - along));
      if (!curves.contains(shade)) curves.emplace(shade, fresh_curve(shade));
      curves.at(shade).add(place.at(along), value);
    }
    Panel& panel =
        figure.panels.emplace_back(Panel{.x = x, .y = quantity.axis, .on_right = on_right});
    if (family.size() > most_named_curves) panel.colour_bar = across;
    for (auto& [shade, curve] : curves) {
      std::ranges::sort(curve.points);
      // A list can name one orbit many times, with other modes each time.
      const bool repeats = std::adjacent_find(curve.points.begin(), curve.points.end(),
                                              [](const auto& a, const auto& b) {
                                                return a[0] == b[0];
                                              }) != curve.points.end();
      if (!scattered && !repeats) curve.style = Curve::Style::joined_points;
      panel.curves.push_back(std::move(curve));
    }
  }
}

}  // namespace rwz::client
