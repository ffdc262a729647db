#include "server/core/grid/regrid.hpp"

#include <algorithm>
#include <array>

#include "server/core/math/barycentric.hpp"

namespace rwz {
namespace {

// One element's polynomials.
template <class Real>
class ElementField {
 public:
  using Complex = std::complex<Real>;

  ElementField(const GridState& from, size_t first)
      : polynomial_({from.nodes.begin() + first, from.nodes.begin() + first + from.degree + 1}) {
    for (size_t j = first; j <= first + from.degree; ++j)
      values_.push_back({Complex(from.state.psi[j]), Complex(from.state.pi[j])});
  }

  [[nodiscard]] Real right() const { return polynomial_.nodes().back(); }

  // Takes the jump off the nodes inside the particle. Returns whether the particle is here.
  bool continue_outer(const Discontinuity<Real>& particle) {
    const std::vector<Real>& nodes = polynomial_.nodes();
    if (particle.sigma < nodes.front() || particle.sigma >= nodes.back()) return false;
    const std::vector<Complex> jumps = particle.jumps(nodes);
    for (size_t j = 0; j < nodes.size(); ++j) {
      for (size_t k = 0; k < 2 && nodes[j] > particle.sigma; ++k)
        values_[j][k] -= jumps[k * nodes.size() + j];
    }
    return true;
  }

  // Ψ and Π.
  std::array<Complex, 2> at(Real sigma) {
    const std::vector<Real>& weights = polynomial_.weights(sigma);
    std::array<Complex, 2> sums{};
    for (size_t j = 0; j < weights.size(); ++j) {
      for (size_t k = 0; k < 2; ++k) sums[k] += values_[j][k] * weights[j];
    }
    return sums;
  }

 private:
  Barycentric<Real> polynomial_;
  std::vector<std::array<Complex, 2>> values_;
};

}  // namespace

template <class Real>
GridState grid_state(const WaveOperator<Real>& grid, int degree, const State<Real>& state) {
  GridState result{degree, {grid.nodes().begin(), grid.nodes().end()}, State<Extended>()};
  result.state.psi.assign(state.psi.begin(), state.psi.end());
  result.state.pi.assign(state.pi.begin(), state.pi.end());
  return result;
}

template <class Real>
State<Real> regrid(const GridState& from, const WaveOperator<Real>& to,
                   const Discontinuity<Real>& particle) {
  const std::span<const Real> nodes = to.nodes();
  State<Real> result(nodes.size());
  size_t i = 0;
  for (size_t first = 0; first + 1 < from.nodes.size(); first += from.degree) {
    // An element that both grids have is copied. Its first node is done already, but for σ = 0.
    const size_t start = i == 0 ? 0 : i - 1;
    const auto old_nodes = std::span(from.nodes).subspan(first, from.degree + 1);
    if (start + from.degree < nodes.size() &&
        std::equal(old_nodes.begin(), old_nodes.end(), nodes.begin() + start)) {
      for (; i <= start + from.degree; ++i) {
        result.psi[i] = std::complex<Real>(from.state.psi[first + i - start]);
        result.pi[i] = std::complex<Real>(from.state.pi[first + i - start]);
      }
      continue;
    }
    ElementField<Real> field(from, first);
    const bool has_particle = field.continue_outer(particle);
    for (; i < nodes.size() && nodes[i] <= field.right(); ++i) {
      auto [psi, pi] = field.at(nodes[i]);
      if (has_particle && nodes[i] > particle.sigma) {
        const auto jump = particle.jumps(nodes.subspan(i, 1));
        psi += jump[0];
        pi += jump[1];
      }
      result.psi[i] = psi;
      result.pi[i] = pi;
    }
  }
  return result;
}

template GridState grid_state(const WaveOperator<double>&, int, const State<double>&);
template GridState grid_state(const WaveOperator<Extended>&, int, const State<Extended>&);
template State<double> regrid(const GridState&, const WaveOperator<double>&,
                              const Discontinuity<double>&);
template State<Extended> regrid(const GridState&, const WaveOperator<Extended>&,
                                const Discontinuity<Extended>&);

}  // namespace rwz
