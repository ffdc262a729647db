#include "server/core/motion/orbit_shape.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace rwz {

// The terms fall as exp(−ny), where iy is the nearest χ at which r is infinite or uʳ has a third
// zero.
size_t shape_size(double p, double e) {
  const double nearest = std::acosh(std::min(1 / e, (p - 6) / (2 * e)));
  return static_cast<size_t>(35 / nearest) + 3;
}

// The midpoint rule, which is spectrally accurate for the periodic dt/dχ and dφ/dχ.
OrbitShape orbit_shape(double p, double e, size_t size) {
  const size_t points = size == 1 ? shape_size(p, e) / 2 + 2 : size + 1;
  std::vector<double> cosines(4 * points);
  for (size_t k = 0; k < (size == 1 ? 2 : 4) * points; ++k)
    cosines[k] =
        std::cos(std::numbers::pi * static_cast<double>(k) / static_cast<double>(2 * points));
  const double constant = p * p * std::sqrt((p - 2) * (p - 2) - 4 * e * e);
  OrbitShape shape(size);
  for (size_t k = 1; k < 2 * points; k += 2) {
    const double swing = e * cosines[k];
    const double whirl = 1 / std::sqrt(p - 6 - 2 * swing);
    const double time = constant * whirl / ((p - 2 - 2 * swing) * (1 + swing) * (1 + swing));
    const double angle = std::sqrt(p) * whirl;
    for (size_t n = 0, turn = 0; n < size; ++n, turn += k) {
      if (turn >= cosines.size()) turn -= cosines.size();
      shape[n][0] += time * cosines[turn];
      shape[n][1] += angle * cosines[turn];
    }
  }
  const auto [period, advance] = shape[0];
  shape[0] = {static_cast<double>(points) / period, advance / period};
  for (size_t n = 1; n < size; ++n) {
    const auto [time, angle] = shape[n];
    const double weight = 2 / static_cast<double>(n * points);
    shape[n] = {weight * shape[0][0] * time, weight * (angle - shape[0][1] * time)};
  }
  return shape;
}

ShapePoint shape_at(const OrbitShape& shape, double chi) {
  const std::complex<double> turn = std::polar(1.0, chi);
  std::complex<double> phase = turn;
  ShapePoint sum{0, 1, 0};
  for (size_t n = 1; n < shape.size(); ++n, phase *= turn) {
    sum.phase += shape[n][0] * phase.imag();
    sum.slope += shape[n][0] * phase.real() * static_cast<double>(n);
    sum.wobble += shape[n][1] * phase.imag();
  }
  sum.phase += chi;
  return sum;
}

}  // namespace rwz
