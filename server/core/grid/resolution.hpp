// One discretisation of one mode: its grid, its rule and its step.
#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "rwz/solution.hpp"
#include "server/core/grid/element_edges.hpp"
#include "server/core/grid/wave_operator.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {

/// A source that comes from infinity is turned on by ½ erfc(ln(r/centre)/width), from the radius
/// `start` inward.
struct TurnOn {
  double start, centre, width;
};

struct Resolution {
  double digits = 0;  ///< that it was designed for
  GridKind grid = GridKind::elements;
  int nodes = 0;              ///< in all
  int degree = 0;             ///< elements only
  std::vector<double> edges;  ///< elements only
  FreeElements free;          ///< what those away from the particle were laid for
  int jumps = 0;
  int order = 0;
  /// In τ. On a periodic orbit it divides the period; on a transient one it is the shortest; on a
  /// windowed one it is a usual one.
  long double step = 0;
  /// Transient orbits: results count while the particle is inside the radius `reach`.
  double reach = 0;
  std::optional<TurnOn> turn_on;
  /// A snapshot that only serves to evolve on need be no better than the evolution's own state.
  bool passing_state = false;
  /// Windowed orbits: the slices on which the evolution starts and ends, and how long it runs
  /// before its results count.
  Interval span;
  double lead = 0;

  [[nodiscard]] double accuracy() const { return std::pow(10, -digits); }
  /// Sets `nodes` from the edges and the degree.
  void count_nodes() { nodes = static_cast<int>(edges.size() - 1) * degree + 1; }
};

template <class Real>
std::unique_ptr<WaveOperator<Real>> make_operator(const Potential& potential,
                                                  const Resolution& resolution);

Settings settings_of(const Resolution& resolution, double steps, bool extended);

}  // namespace rwz
