#include "server/core/grid/moving_grid.hpp"

#include <algorithm>
#include <utility>

#include "server/core/motion/worldline.hpp"

namespace rwz {
namespace {

constexpr double strong_field = 0.1;  // the σ beyond which nothing is merged
// In ratios of σ: how far the particle may fall on one set of edges, and the narrow stretch round
// it.
constexpr double travel = 2;
constexpr double behind = 0.8;
constexpr double ahead = 4;

}  // namespace

MovingGrid::MovingGrid(const Orbit& orbit, const Resolution& finest)
    : finest_(finest), permanent_(finest.edges.size(), true), present_(finest) {
  const std::vector<double>& edges = finest.edges;
  const double farthest = 2 / finest.turn_on.value().start;
  const double nearest = std::min(static_cast<double>(1 / orbit.course().innermost), strong_field);
  double merged = 1;  // the width up to this edge, in a slow particle's elements
  for (size_t k = 1; k + 1 < edges.size() && edges[k + 1] < nearest; ++k) {
    if (edges[k] < farthest) continue;
    const double next = orbit.worldline().doppler_factor(edges[k]);
    permanent_[k] = merged + next > 1;
    merged = next + (permanent_[k] ? 0 : merged);
  }
}

bool MovingGrid::follow(const OrbitPoint& point) {
  const auto sigma = static_cast<double>(point.sigma);
  const bool squeezed = point.radial_velocity < 0;
  if (squeezed ? sigma <= served_ : served_ == 0) return false;
  served_ = squeezed ? sigma * travel : 0;
  std::vector<double> edges;
  for (size_t k = 0; k < finest_.edges.size(); ++k) {
    const double edge = finest_.edges[k];
    if (permanent_[k] || (edge > sigma * behind && edge < served_ * ahead)) edges.push_back(edge);
  }
  if (edges == present_.edges) return false;
  present_.edges = std::move(edges);
  present_.count_nodes();
  return true;
}

}  // namespace rwz
