#include "server/core/motion/table_noise.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace rwz {
namespace {

// A low order sees the noise of a dense table with fewer rows, and a high one lets less of a sparse
// table's motion through. The smaller scatter counts.
constexpr std::array<size_t, 2> difference_orders{6, 14};
// This order tells a plunge's last orbit from noise at steps of 0.5. It sees so narrow a band that
// noise could seem small to it by accident, and so it has a margin.
constexpr size_t sharp_order = 22;
constexpr float sharp_margin = 3;
// It counts only below this scatter, over r. On a coarser table the fit would take all the knots
// that the rows allow, and leave its rival none that are closer.
constexpr double sharp_scatter = 1e-9;
constexpr size_t pooled_blocks = 2;  // on each side
// A column whose scatter never reaches this part of its last digit is exact, or constant.
constexpr double least_rounding_seen = 0.02;

using Scatter = std::array<std::vector<float>, 2>;  // of r and of φ, for each block

// The divided differences from this row on, scaled so that white noise keeps its size.
std::array<double, 2> high_differences(const Trajectory& table, size_t first, size_t order) {
  const double* t = &table.t[first];
  const double scale = static_cast<double>(order) / (t[order] - t[0]);
  std::array<double, sharp_order + 1> products{};
  products.fill(1);
  for (size_t k = 0; k <= order; ++k) {
    for (size_t j = 0; j <= order; ++j) products[j] *= j == k ? 1 : (t[j] - t[k]) * scale;
  }
  std::array<double, 2> sums{};
  double norm = 0;
  for (size_t j = 0; j <= order; ++j) {
    const double weight = 1 / products[j];
    sums[0] += weight * (table.r[first + j] - table.r[first + order / 2]);
    sums[1] += weight * (table.phi[first + j] - table.phi[first + order / 2]);
    norm += weight * weight;
  }
  return {sums[0] / std::sqrt(norm), sums[1] / std::sqrt(norm)};
}

Scatter scatter_at_order(const Trajectory& table, size_t order) {
  constexpr size_t stride = 2;
  const size_t rows = table.t.size();
  const size_t blocks = (rows + TableNoise::block - 1) / TableNoise::block;
  std::vector<std::array<double, 2>> squares(blocks);
  for (size_t row = 0; row < blocks * TableNoise::block; row += stride) {
    const size_t first = std::min(row - std::min(row, order / 2), rows - 1 - order);
    const auto differences = high_differences(table, first, order);
    for (size_t c = 0; c < 2; ++c)
      squares[row / TableNoise::block][c] += differences[c] * differences[c] * stride;
  }
  Scatter result;
  for (size_t b = 0; b < blocks; ++b) {
    const size_t first = b - std::min(b, pooled_blocks);
    const size_t end = std::min(b + pooled_blocks + 1, blocks);
    for (size_t c = 0; c < 2; ++c) {
      double sum = 0;
      for (size_t k = first; k < end; ++k) sum += squares[k][c];
      const auto count = static_cast<double>((end - first) * TableNoise::block);
      result[c].push_back(static_cast<float>(std::sqrt(sum / count)));
    }
  }
  return result;
}

// The last digit of each block's largest number.
double unit_in(const std::vector<double>& column, size_t block, const Rounding& rounding) {
  const size_t first = block * TableNoise::block;
  const size_t last = std::min(first + TableNoise::block, column.size()) - 1;
  return rounding.at(std::max(std::abs(column[first]), std::abs(column[last])));
}

// A column that changes slowly is a staircase, with no scatter between its stairs. So wherever a
// column is seen to be rounded, that sets a floor. Returns whether it is.
bool raise_to_rounding(const std::vector<double>& column, const Rounding& rounding,
                       std::vector<float>& scatter) {
  bool rounded = false;
  for (size_t b = 0; b < scatter.size() && !rounded; ++b)
    rounded = scatter[b] > least_rounding_seen * unit_in(column, b, rounding);
  for (size_t b = 0; b < scatter.size(); ++b) {
    const double least =
        std::abs(column[b * TableNoise::block]) * std::numeric_limits<double>::epsilon();
    const double floor = rounded ? unit_in(column, b, rounding) / std::sqrt(12.0) : 0;
    scatter[b] = static_cast<float>(std::max({static_cast<double>(scatter[b]), floor, least}));
  }
  return rounded;
}

}  // namespace

TableNoise::TableNoise(const Trajectory& table, const Rounding& written_phi) {
  Scatter least;
  for (const size_t order : difference_orders) {
    const Scatter own = scatter_at_order(table, std::min(order, table.t.size() - 4));
    for (size_t c = 0; c < 2; ++c) {
      if (least[c].empty()) least[c] = own[c];
      for (size_t b = 0; b < own[c].size(); ++b) least[c][b] = std::min(least[c][b], own[c][b]);
    }
  }
  radial_ = std::move(least[0]);
  angular_ = std::move(least[1]);
  Rounding of_radius(table.r);
  const bool rounded_radius = raise_to_rounding(table.r, of_radius, radial_);
  const bool rounded_angle = raise_to_rounding(table.phi, written_phi, angular_);
  Scatter sharp = scatter_at_order(table, std::min(sharp_order, table.t.size() - 4));
  for (std::vector<float>& column : sharp) {
    for (float& scatter : column) scatter *= sharp_margin;
  }
  raise_to_rounding(table.r, of_radius, sharp[0]);
  raise_to_rounding(table.phi, written_phi, sharp[1]);
  // A constant r shows no rounding of its own, but was written like φ.
  if (!rounded_radius) of_radius.sharpen_to(written_phi);
  bias_ = rounded_radius || rounded_angle ? 1 : 0;
  for (size_t b = 0; b < angular_.size(); ++b) {
    const double r = table.r[b * block];
    angular_[b] = static_cast<float>(angular_[b] * r);
    const double whole = std::max(radial_[b], angular_[b]);
    const double part = std::max<double>(sharp[0][b], sharp[1][b] * r) / whole;
    random_part_.push_back(static_cast<float>(part < 1 && whole < sharp_scatter * r ? part : 1));
    bias_ = std::min(bias_, of_radius.at(r) / (2 * r));
  }
}

}  // namespace rwz
