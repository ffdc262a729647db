#include "server/core/motion/slow_course.hpp"

#include <algorithm>

#include "server/core/motion/worldline.hpp"

namespace rwz {

Slow::Values SlowPanel::all_at(Extended z) const {
  Slow::Values values{};
  for (size_t member = 0; member < values.size(); ++member)
    values.at(member) = chebyshev_sum(terms.at(member), z);
  return values;
}

const ChebyshevPoints& slow_points() {
  static const ChebyshevPoints points(12);
  return points;
}

SlowPanel solve_panel(Extended from, Extended length, const Slow::Values& start,
                      const SlowRates& rates) {
  constexpr int most_passes = 30;
  constexpr double settled = 1e-15;
  const ChebyshevPoints& points = slow_points();
  SlowPanel panel{from, length, {}};
  std::vector<Slow::Values> values(points.size(), start);
  std::vector<Slow::Values> slopes(points.size());
  // Returns how far p and e moved.
  const auto pass = [&](bool all) {
    for (size_t k = 0; k < points.size(); ++k)
      slopes[k] = rates(static_cast<double>(length * (points[k] + 1) / 2), values[k], all);
    Extended moved = 0;
    for (size_t member = 0; member < (all ? Slow::count : Slow::phase_phi); ++member) {
      std::vector<Extended>& terms = panel.terms.at(member);
      terms = chebyshev_integral(
          points.series<Extended>([&](size_t k) { return slopes[k].at(member); }), length / 2,
          start.at(member));
      for (size_t k = 1; k < points.size() && !all; ++k) {
        const Extended value = chebyshev_sum(terms, points[k]);
        moved = std::max(moved, abs(value - std::exchange(values[k].at(member), value)));
      }
    }
    return moved;
  };
  for (int passes = 0; passes < most_passes && pass(false) > settled * start[Slow::p];) ++passes;
  pass(true);
  return panel;
}

size_t panel_index(const SlowPanels& panels, Extended t) {
  return std::partition_point(panels.begin(), panels.end() - 1,
                              [&](const SlowPanel& panel) {
                                return panel.from + std::max(panel.length, Extended(0)) < t;
                              }) -
         panels.begin();
}

bool end_panel_at(const std::function<Extended(const Slow::Values&)>& gap, const SlowRates& rates,
                  SlowPanel& panel) {
  const auto gap_at = [&](Extended z) { return gap(panel.all_at(z)); };
  if (gap_at(1) > 0) return false;
  // A panel cannot have no length.
  const Extended part = gap_at(-1) > 0 ? (zero_of(gap_at, -1, 1) + 1) / 2 : 0;
  panel = solve_panel(panel.from, panel.length * std::max(part, Extended(1e-15L)), panel.all_at(-1),
                      rates);
  return true;
}

}  // namespace rwz
