#include "server/core/grid/moving_grid.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/core/grid/element_edges.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {
namespace {

// Tuned numbers; docs/architecture.md says how to measure one again. Measure all of them on the
// unbound orbits of audit_sums.

constexpr double strong_field = 0.1;  // the σ beyond which nothing is merged
// In ratios of σ: how far the particle may go on one set of edges; the narrow stretch round it; and
// how much farther that reaches ahead of one that falls at the speed of light.
constexpr double travel = 2;
constexpr double surround = 1.25;
constexpr double squeezed = 3;
// Merged elements are this much more accurate than the trial, as each change of edges leaves a
// noise.
constexpr double merging_margin = 0.01;
// The field is taken to fall by this part of its power of r.
constexpr double falling_part = 0.8;
// The last element also misses the field's slow tail, and that error must fall as the accuracy
// rises. So it is laid for a change this much slower than the particle's, times a power of the
// accuracy.
constexpr double rate_margin = 0.1;
constexpr double rate_power = 0.3;

}  // namespace

MovingGrid::MovingGrid(Orbit orbit, const Resolution& finest, bool whole_slice)
    : orbit_(std::move(orbit)),
      finest_(finest),
      whole_slice_(whole_slice),
      climax_(static_cast<double>(orbit_.tau_inbound(orbit_.course().innermost))),
      present_(finest) {}

double MovingGrid::slowest_rate(const OrbitPoint& point) const {
  const double turning = 1 / std::max(4 * orbit_.course().typical_frequency, 1e-9);
  return 1 / (std::abs(static_cast<double>(point.tau) - climax_) + turning);
}

double MovingGrid::allowed_width(double edge, double end) const {
  const double doppler = orbit_.worldline().doppler_factor(std::min(served_.to, 1.0));
  const double outer = served_.from / surround;
  const double inner =
      served_.to * surround * (served_.inbound ? std::pow(squeezed, 1 - doppler) : 1);
  const double accuracy = finest_.accuracy() * merging_margin;
  const double growth = finest_.free.l + 1;
  if (whole_slice_ && (edge >= inner || end <= outer))
    return element_width(finest_.degree, growth, accuracy);
  if (edge >= inner) {
    // The slices bend toward the past, where a particle that is leaving was nearer.
    const double distance = std::log(edge / inner * (served_.inbound ? 1 : doppler));
    const double needed = accuracy * std::exp(falling_part * growth * std::max(distance, 0.0));
    // Where the field is below the accuracy, a few elements can cover any distance.
    return needed > 1 ? needed + 2 : element_width(finest_.degree, growth, needed);
  }
  if (end > outer) return served_.inbound ? 0 : element_width(finest_.degree, growth, accuracy);
  // The near field gives way to waves where the particle's speed sets, and those do not fall.
  const double near_zone = -std::log(std::max(1 - doppler, std::sqrt(served_.to)));
  const double distance = std::min(std::log(outer / end), std::max(near_zone, 0.0));
  const double local = finest_.free.growth_at(growth, end, served_.rate / 2);
  return std::min(element_width(finest_.degree, local,
                                accuracy * std::exp(falling_part * finest_.free.l * distance)),
                  finest_.free.width(local));
}

bool MovingGrid::follow(const OrbitPoint& point) {
  const auto sigma = static_cast<double>(std::min(point.sigma, 1.0L));
  const bool inbound = point.radial_velocity < 0;
  const double rate = slowest_rate(point);
  if (sigma >= served_.from && sigma <= served_.to && inbound == served_.inbound &&
      rate >= served_.rate)
    return false;
  served_ = inbound ? Stretch{sigma, sigma * travel, rate, true}
                    : Stretch{sigma / travel, sigma, rate, false};
  if (point.tau >= climax_) served_.rate /= travel * 2;

  const std::vector<double>& all = finest_.edges;
  const double nearest = std::min(static_cast<double>(1 / orbit_.course().innermost), strong_field);
  const double last = whole_slice_
                          ? 0
                          : finest_.free.last_edge(served_.rate * rate_margin *
                                                   std::pow(finest_.accuracy(), rate_power));
  std::vector<double> edges{1};
  for (size_t k = all.size() - 2; k > 0; --k) {
    const bool merged =
        k > 1 && edges.back() < nearest && all[k] > last &&
        std::log(edges.back() / all[k - 1]) <= allowed_width(all[k - 1], edges.back());
    if (!merged) edges.push_back(all[k]);
    if (all[k] <= last) break;
  }
  edges.push_back(0);
  std::reverse(edges.begin(), edges.end());
  if (edges == present_.edges) return false;
  present_.edges = std::move(edges);
  present_.count_nodes();
  return true;
}

}  // namespace rwz
