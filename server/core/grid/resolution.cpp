#include "server/core/grid/resolution.hpp"

#include "server/core/grid/collocation_operator.hpp"
#include "server/core/grid/element_operator.hpp"

namespace rwz {

template <class Real>
std::unique_ptr<WaveOperator<Real>> make_operator(const Potential& potential,
                                                  const Resolution& resolution) {
  if (resolution.grid == GridKind::elements) {
    return element_operator<Real>(potential, resolution.edges, resolution.degree);
  }
  return resolution.grid == GridKind::chebyshev
             ? chebyshev_operator<Real>(potential, resolution.nodes)
             : finite_difference_operator<Real>(potential, resolution.nodes);
}

template std::unique_ptr<WaveOperator<double>> make_operator(const Potential&, const Resolution&);
template std::unique_ptr<WaveOperator<Extended>> make_operator(const Potential&, const Resolution&);

Settings settings_of(const Resolution& resolution, double steps, bool extended) {
  return {.grid = resolution.grid,
          .nodes = resolution.nodes,
          .degree = resolution.grid == GridKind::elements ? resolution.degree : 0,
          .jumps = resolution.jumps,
          .order = resolution.order,
          .step = static_cast<double>(resolution.step),
          .steps = steps,
          .extended = extended};
}

}  // namespace rwz
