#include "server/core/motion/slow_course.hpp"

#include <algorithm>

#include "server/core/motion/worldline.hpp"

namespace rwz {

Slow::Values SlowPanel::all_at(long double z) const {
  Slow::Values values{};
  for (size_t member = 0; member < values.size(); ++member)
    values.at(member) = chebyshev_sum(terms.at(member), z);
  return values;
}

const ChebyshevPoints& slow_points() {
  static const ChebyshevPoints points(12);
  return points;
}

SlowPanel solve_panel(long double from, long double length, const Slow::Values& start,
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
    long double moved = 0;
    for (size_t member = 0; member < (all ? Slow::count : Slow::phase_phi); ++member) {
      std::vector<long double>& terms = panel.terms.at(member);
      terms = chebyshev_integral(
          points.series<long double>([&](size_t k) { return slopes[k].at(member); }), length / 2,
          start.at(member));
      for (size_t k = 1; k < points.size() && !all; ++k) {
        const long double value = chebyshev_sum(terms, points[k]);
        moved = std::max(moved, std::abs(value - std::exchange(values[k].at(member), value)));
      }
    }
    return moved;
  };
  for (int passes = 0; passes < most_passes && pass(false) > settled * start[Slow::p];) ++passes;
  pass(true);
  return panel;
}

size_t panel_index(const SlowPanels& panels, long double t) {
  return std::partition_point(panels.begin(), panels.end() - 1,
                              [&](const SlowPanel& panel) {
                                return panel.from + std::max(panel.length, 0.0L) < t;
                              }) -
         panels.begin();
}

bool end_panel_at(const std::function<long double(const Slow::Values&)>& gap,
                  const SlowRates& rates, SlowPanel& panel) {
  const auto gap_at = [&](long double z) { return gap(panel.all_at(z)); };
  if (gap_at(1) > 0) return false;
  // A panel cannot have no length.
  const long double part = gap_at(-1) > 0 ? (zero_of(gap_at, -1, 1) + 1) / 2 : 0;
  panel = solve_panel(panel.from, panel.length * std::max(part, 1e-15L), panel.all_at(-1), rates);
  return true;
}

}  // namespace rwz
