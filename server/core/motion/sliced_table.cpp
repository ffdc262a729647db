#include "server/core/motion/sliced_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "rwz/limits.hpp"
#include "server/core/motion/table_noise.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

// Near the horizon a row's τ is uncertain by its noise over r − 2, and the τ that is left to the
// horizon is about r − 2. A row counts while the first is below this part of the second.
constexpr double horizon_doubt = 0.01;
constexpr double nearest_gap = 1e-6;
// A table whose scatter is more than this part of r gives no worldline.
constexpr double worst_noise = 0.1;
constexpr double fastest_outward = 0.99;

void keep_first(size_t rows, Trajectory& table) {
  for (std::vector<double>* column : {&table.t, &table.r, &table.phi}) column->resize(rows);
}

// An error of r also moves the row's slice. That magnifies it by dt/4dτ, which is large near the
// horizon and on the way out.
double magnification(const Trajectory& table, size_t row) {
  const size_t first = row - std::min(row, TableNoise::block);
  const size_t last = std::min(row + TableNoise::block, table.t.size() - 1);
  const double outward = (table.r[last] - table.r[first]) / (table.t[last] - table.t[first]);
  const double sigma = 2 / table.r[row];
  return 1 / std::min(1 - sigma * sigma, 1 - std::min(outward, fastest_outward));
}

// Evenly spread, with a deviation of one. The mixing is that of SplitMix64.
double shake(std::uint64_t index) {
  std::uint64_t bits = (index + 1) * 0x9E3779B97F4A7C15U;
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
  return std::sqrt(12.0) * (static_cast<double>(bits >> 11U) * 0x1p-53 - 0.5);
}

}  // namespace

SlicedTable::SlicedTable(Trajectory table) {
  facts_.rows = table.t.size();
  const Rounding written_phi(table.phi);
  size_t rows = std::ranges::count_if(table.r, [](double r) { return r > 2; });
  while (rows > limits::min_trajectory_rows && table.r[rows - 1] < 2 + nearest_gap) --rows;
  keep_first(rows, table);
  unwrap(table.phi);
  const TableNoise noise(table, written_phi);
  while (rows > limits::min_trajectory_rows &&
         noise.radial(rows - 1) > horizon_doubt * std::pow(table.r[rows - 1] - 2, 2))
    --rows;
  keep_first(rows, table);
  facts_.times = {table.t.front(), table.t.back()};
  facts_.retarded_times = {table.t.front() - tortoise(table.r.front()),
                           table.t.back() - tortoise(table.r.back())};
  radial_bias_ = noise.radial_bias();

  noise_.reserve(rows);
  for (size_t k = 0; k < rows; ++k) {
    if (!(std::max(noise.radial(k), noise.angular(k)) <= worst_noise * table.r[k])) {
      throw InvalidInput(fmt::format(
          "near t = {} the trajectory's rows are too far apart, or too noisy, to fit a worldline",
          table.t[k]));
    }
    // τ is a double too.
    const double least = (table.t[k] - table.t.front() + table.r[k]) *
                         std::numeric_limits<double>::epsilon() / std::sqrt(table.r[k]);
    noise_.push_back(static_cast<float>(
        std::max({noise.radial(k) * magnification(table, k), noise.angular(k), least})));
    if (k % TableNoise::block == 0)
      random_part_.push_back(
          static_cast<float>(std::max(noise.random_part(k), least / noise_.back())));
  }
  const auto slice_of = [&](size_t k) { return table.t[k] / 4.0L + height(2.0L / table.r[k]); };
  tau_origin_ = slice_of(0);
  phi_origin_ = table.phi.front();
  double latest = 0;
  for (size_t k = 0; k < rows; ++k) {
    table.t[k] = latest = std::max(static_cast<double>(slice_of(k) - tau_origin_), latest);
    table.phi[k] = static_cast<double>(table.phi[k] - phi_origin_);
    turns_ = turns_ || table.phi[k] != 0;
  }
  tau_ = std::move(table.t);
  r_ = std::move(table.r);
  phi_ = std::move(table.phi);
}

PathSamples SlicedTable::rows() const {
  return {
      tau_.size(), [this](size_t k) {
        return PathSample{tau_[k], r_[k], phi_[k], noise_[k] * random_part_[k / TableNoise::block]};
      }};
}

PathSamples SlicedTable::shaken_rows(double strength) const {
  return {tau_.size(), [this, strength](size_t k) {
            const double noise = noise_[k] * strength;
            return PathSample{tau_[k], r_[k] * (1 + radial_bias_ * strength) + noise * shake(2 * k),
                              phi_[k] + (turns_ ? noise / r_[k] * shake(2 * k + 1) : 0),
                              1.5 * noise_[k]};
          }};
}

Interval SlicedTable::slices() const {
  return {static_cast<double>(tau_origin_), static_cast<double>(tau_origin_ + tau_.back())};
}

double SlicedTable::time_near(double tau) const {
  const auto next = std::lower_bound(tau_.begin(), tau_.end() - 1, tau - tau_origin_);
  return static_cast<double>(4 * (tau_origin_ + *next - height(2.0L / r_[next - tau_.begin()])));
}

}  // namespace rwz
