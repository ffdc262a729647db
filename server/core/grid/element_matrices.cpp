#include "server/core/grid/element_matrices.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace rwz {
namespace {

Buffer<double> rounded(const Buffer<Extended>& values, size_t size) {
  Buffer<double> result(size);
  std::copy_n(values.data(), size, result.data());
  return result;
}

// Each entry as two: its coarse part for rows of `width` entries, and the rest. A row of one entry
// keeps all that a double can hold.
Buffer<double> in_two_parts(const Buffer<Extended>& values, size_t size, size_t width,
                            size_t lanes) {
  Buffer<double> result(2 * size);
  for (size_t row = 0; row < size; row += width * lanes) {
    for (size_t lane = 0; lane < lanes; ++lane) {
      double sum = 0;
      for (size_t j = 0; j < width && width > 1; ++j)
        sum += abs(static_cast<double>(values[row + j * lanes + lane]));
      int exponent = 0;
      std::frexp(sum, &exponent);
      const double large = sum > 0 ? std::ldexp(1.5, exponent + 52 - kernels::coarse_bits) : 0;
      for (size_t j = 0; j < width; ++j) {
        const Extended value = values[row + j * lanes + lane];
        double* parts = &result[2 * (row + j * lanes) + lane];
        parts[0] = static_cast<double>(value) + large - large;
        parts[lanes] = static_cast<double>(value - parts[0]);
      }
    }
  }
  return result;
}

}  // namespace

template <class Real>
ElementMatrices<Real>::ElementMatrices(const Potential& potential, std::span<const double> edges,
                                       int degree, const kernels::Table& table)
    : table_(table),
      reference_(reference_element<Real>(degree)),
      n_(degree + 1),
      count_(static_cast<int>(edges.size()) - 1),
      blocks_((count_ + table.lanes - 1) / table.lanes),
      nodes_(count_ * degree + 1),
      mass_(size(n_)),
      stiffness_(size(n_ * n_)),
      drift_(size(n_ * n_)) {
  for (int block = 0; block < blocks_; ++block) assemble(potential, edges, block);
  drift_[at(0, n_ * n_, entry(0, 0))] -= 0.5;
  drift_[at(count_ - 1, n_ * n_, entry(degree, degree))] -= 0.5;
  if constexpr (std::is_same_v<Real, double>) {
    elements_ = {n_, count_, blocks_, mass_.data(), stiffness_.data(), drift_.data(), {}, {}, {}};
  } else {
    const auto kept = [&](Buffer<double> buffer) {
      return as_doubles_.emplace_back(std::move(buffer)).data();
    };
    elements_ = {n_,
                 count_,
                 blocks_,
                 kept(rounded(mass_, size(n_))),
                 kept(rounded(stiffness_, size(n_ * n_))),
                 kept(rounded(drift_, size(n_ * n_))),
                 kept(in_two_parts(mass_, size(n_), 1, table.lanes)),
                 kept(in_two_parts(stiffness_, size(n_ * n_), n_, table.lanes)),
                 kept(in_two_parts(drift_, size(n_ * n_), n_, table.lanes))};
  }
}

template <class Real>
Coupling<Real> ElementMatrices<Real>::of_element(int element) const {
  Coupling<Real> result{{element * (n_ - 1), n_},
                        std::vector<Real>(n_ * n_),
                        std::vector<Real>(n_ * n_),
                        std::vector<Real>(n_ * n_)};
  const Real* damping = &reference_.drift[(reference_.drift_count - 1) * n_ * n_];
  const size_t origin = at(element, n_ * n_, 0);
  for (int i = 0; i < n_; ++i) {
    for (int j = 0; j < n_; ++j) {
      result.stiffness[i * n_ + j] = stiffness_[origin + entry(i, j) * table_.lanes];
      result.drift[i * n_ + j] = drift_[origin + entry(i, j) * table_.lanes];
      result.damping[i * n_ + j] = damping[entry(i, j)];
    }
  }
  return result;
}

template <class Real>
void ElementMatrices<Real>::combine(const std::vector<Real>& shapes, const Real* weights,
                                    Real* out) const {
  const int entries = n_ * n_;
  if constexpr (std::is_same_v<Real, double>) {
    table_.combine(entries, shapes.data(), weights, out);
  } else {
    const int lanes = table_.lanes;
    for (int lane = 0; lane < lanes; ++lane) {
      for (int entry = 0; entry < entries; ++entry) {
        Real sum = 0;
        for (int k = 0; k < 4; ++k) sum += weights[k * lanes + lane] * shapes[k * entries + entry];
        out[entry * lanes + lane] = sum;
      }
    }
  }
}

// Lanes beyond the last element repeat it, so that they hold a regular matrix.
template <class Real>
void ElementMatrices<Real>::assemble(const Potential& potential, std::span<const double> edges,
                                     int block) {
  const int lanes = table_.lanes;
  const auto element_in = [&](int lane) { return std::min(block * lanes + lane, count_ - 1); };
  alignas(kernels::most_lanes * sizeof(double)) std::array<Real, 8 * kernels::most_lanes> weights{};
  for (int lane = 0; lane < lanes; ++lane) {
    // σ²(1−σ)/w and 1 − 2σ² as polynomials in x, where σ = c + w x; then the damping's weight.
    const Real left = edges[element_in(lane)];
    const Real w = (edges[element_in(lane) + 1] - left) / 2;
    const Real c = left + w;
    const std::array<Real, 8> terms{c * c * (1 - c) / w, c * (2 - 3 * c), w * (1 - 3 * c), -w * w,
                                    1 - 2 * c * c,       -4 * c * w,      -2 * w * w,      1};
    for (int k = 0; k < 8; ++k) weights[k * lanes + lane] = terms[k];
  }
  const size_t origin = at(block * lanes, n_ * n_, 0);
  combine(reference_.stiffness, weights.data(), &stiffness_[origin]);
  combine(reference_.drift, &weights[4 * lanes], &drift_[origin]);
  for (int lane = 0; lane < lanes; ++lane) {
    const int element = element_in(lane);
    const Real left = edges[element];
    const Real right = edges[element + 1];
    for (int i = 0; i < n_; ++i) {
      const Real x = reference_.nodes[i];
      const Real sigma = (left * (1 - x) + right * (1 + x)) / 2;
      const Real weight = reference_.weights[i] * (right - left) / 2;
      nodes_[element * (n_ - 1) + i] = sigma;
      mass_[(block * n_ + reference_.slot[i]) * lanes + lane] = weight * (1 + sigma);
      stiffness_[origin + entry(i, i) * lanes + lane] += weight * potential(sigma);
    }
  }
}

template class ElementMatrices<double>;
template class ElementMatrices<Extended>;

}  // namespace rwz
