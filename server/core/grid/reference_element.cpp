#include "server/core/grid/reference_element.hpp"

#include <array>
#include <cmath>
#include <mutex>
#include <numbers>

#include "rwz/limits.hpp"
#include "server/core/math/fornberg.hpp"

namespace rwz {
namespace {

using Values = std::vector<Extended>;

// P_{degree−1} and P_degree.
std::array<Extended, 2> legendre(int degree, Extended x) {
  std::array<Extended, 2> last{0, 1};
  for (int k = 0; k < degree; ++k)
    last = {last[1], ((2 * k + 1) * x * last[1] - k * last[0]) / (k + 1)};
  return last;
}

// The zeros of x P_p − P_{p−1}, whose derivative is (p+1) P_p.
Values lobatto_nodes(int degree) {
  Values nodes(degree + 1);
  for (int i = 0; 2 * i < degree; ++i) {
    Extended x = -std::cos(std::numbers::pi * i / degree);
    for (int pass = 0; pass < 6; ++pass) {
      const auto [lower, upper] = legendre(degree, x);
      x -= (x - lower / upper) / (degree + 1);
    }
    nodes[i] = x;
    nodes[degree - i] = -x;
  }
  return nodes;
}

// The damping matrix of reference_element.hpp, in ascending order of nodes.
Values damping(const Values& nodes, const Values& weights) {
  const int n = static_cast<int>(nodes.size());
  Values result(nodes.size() * nodes.size());
  for (const int mode : {n - 2, n - 1}) {
    Values weighted(n);
    Extended norm = 0;
    for (int i = 0; i < n; ++i) {
      weighted[i] = weights[i] * legendre(mode, nodes[i])[1];
      norm += weighted[i] * weighted[i] / weights[i];
    }
    for (int entry = 0; entry < n * n; ++entry) {
      result[entry] -= (n - 1) * weighted[entry / n] * weighted[entry % n] / norm;
    }
  }
  return result;
}

template <class Real>
ReferenceElement<Real> make_element(int degree) {
  const int n = degree + 1;
  const Values nodes = lobatto_nodes(degree);
  Values weights;
  std::vector<std::vector<std::array<Extended, 2>>> rows;  // D_ij is rows[i][j][1]
  ReferenceElement<Real> element;
  for (int i = 0; i < n; ++i) {
    const Extended top = legendre(degree, nodes[i])[1];
    weights.push_back(2 / (degree * n * (top * top)));
    rows.push_back(fornberg_weights<2, Extended>(nodes, nodes[i]));
    element.slot.push_back(i == 0 ? n - 2 : i == degree ? n - 1 : i - 1);
  }
  element.nodes.assign(nodes.begin(), nodes.end());
  element.weights.assign(weights.begin(), weights.end());
  element.stiffness.resize(element.stiffness_count * n * n);
  element.drift.resize(element.drift_count * n * n);

  const Values damper = damping(nodes, weights);
  Values moments = weights;  // W xᵏ
  for (int k = 0; k < element.stiffness_count; ++k) {
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) {
        const int entry = (k * n + element.slot[i]) * n + element.slot[j];
        Extended sum = 0;
        for (int q = 0; q < n; ++q) sum += rows[q][i][1] * moments[q] * rows[q][j][1];
        element.stiffness[entry] = sum;
        element.drift[entry] = k == element.drift_count - 1
                                   ? damper[i * n + j]
                                   : (moments[i] * rows[i][j][1] - moments[j] * rows[j][i][1]) / 2;
      }
    }
    for (int i = 0; i < n; ++i) moments[i] *= nodes[i];
  }
  return element;
}

}  // namespace

template <class Real>
const ReferenceElement<Real>& reference_element(int degree) {
  static std::array<std::once_flag, limits::max_element_nodes> made;
  static std::array<ReferenceElement<Real>, limits::max_element_nodes> elements;
  std::call_once(made.at(degree), [degree] { elements[degree] = make_element<Real>(degree); });
  return elements[degree];
}

template const ReferenceElement<double>& reference_element(int);
template const ReferenceElement<Extended>& reference_element(int);

}  // namespace rwz
