#include "server/core/math/spline.hpp"

#include <algorithm>
#include <cmath>

namespace rwz {
namespace {

constexpr int spline_order = Spline::degree + 1;

// A row of the band matrix from its diagonal on, and then its two right-hand sides.
using BandRow = std::array<double, spline_order + 2>;

// Givens rotations, which keep their digits however much the weights differ. No row before it
// reaches beyond this one's last column, so nothing is filled in.
void rotate_in(BandRow row, size_t first, std::vector<BandRow>& triangle) {
  for (int k = 0; k < spline_order; ++k) {
    if (row[k] == 0) continue;
    BandRow& kept = triangle[first + k];
    const double length = std::sqrt(kept[0] * kept[0] + row[k] * row[k]);
    if (length == 0) continue;
    const double cosine = kept[0] / length;
    const double sine = row[k] / length;
    const auto rotate = [&](double& upper, double& lower) {
      const double turned = cosine * upper + sine * lower;
      lower = cosine * lower - sine * upper;
      upper = turned;
    };
    for (int j = k; j < spline_order; ++j) rotate(kept[j - k], row[j]);
    for (int j = spline_order; j < spline_order + 2; ++j) rotate(kept[j], row[j]);
  }
}

}  // namespace

Spline::Spline(const std::vector<double>& breaks, size_t count, const Samples& sample)
    : knots_(degree, breaks.front()), coefficients_(breaks.size() - 1 + degree) {
  knots_.reserve(breaks.size() + 2 * degree);
  knots_.insert(knots_.end(), breaks.begin(), breaks.end());
  knots_.insert(knots_.end(), degree, breaks.back());
  // The B-splines add up to one, so each row of the triangle can be kept relative to a value of its
  // own. A curve that has come far then loses no digits to the rotations.
  std::vector<BandRow> triangle(coefficients_.size());
  std::vector<Point> origins(coefficients_.size());
  Point origin{};
  size_t interval = 0;
  Basis basis{};
  for (size_t n = 0; n < count; ++n) {
    const auto [x, value, weight] = sample(n);
    const size_t before = interval;
    while (interval + 1 < intervals() && x >= start(interval + 1)) ++interval;
    for (size_t i = interval; (n == 0 || interval > before) && i < interval + spline_order; ++i) {
      double sum = 0;
      for (int j = 0; j < spline_order; ++j) sum += triangle[i][j];
      for (size_t c = 0; c < 2; ++c)
        triangle[i][spline_order + c] -= sum * (value[c] - origins[i][c]);
      origins[i] = origin = value;
    }
    fill_basis(interval, x - start(interval), basis);
    BandRow row{};
    for (int j = 0; j < spline_order; ++j) row[j] = basis[degree][j] * weight;
    for (size_t c = 0; c < 2; ++c) row[spline_order + c] = (value[c] - origin[c]) * weight;
    rotate_in(row, interval, triangle);
  }
  for (size_t i = coefficients_.size(); i-- > 0;) {
    for (size_t c = 0; c < 2; ++c) {
      double rest = triangle[i][spline_order + c];
      for (size_t j = 1; j < spline_order && i + j < coefficients_.size(); ++j)
        rest -= triangle[i][j] * (coefficients_[i + j][c] - origins[i][c]);
      coefficients_[i][c] = origins[i][c] + rest / triangle[i][0];
    }
  }
}

size_t Spline::interval_of(double x) const {
  const auto second = knots_.begin() + spline_order;
  return std::upper_bound(second, knots_.end() - spline_order, x) - second;
}

void Spline::fill_basis(size_t interval, double offset, Basis& basis) const {
  const double* knot = &knots_[interval + degree];
  std::array<double, 2 * spline_order> room{};
  double* ahead = &room[degree];  // the knots, from the place
  for (int j = 1 - degree; j <= degree; ++j) ahead[j] = (knot[j] - knot[0]) - offset;
  basis[0][0] = 1;
  for (int k = 1; k <= degree; ++k) {
    std::array<double, spline_order + 1> shares{};
    for (int j = 0; j < k; ++j) shares[j + 1] = basis[k - 1][j] / (knot[j + 1] - knot[j + 1 - k]);
    for (int j = 0; j <= k; ++j)
      basis[k][j] = shares[j + 1] * ahead[j + 1] - shares[j] * ahead[j - k];
  }
}

Spline::Local Spline::at(long double x, int terms) const {
  const size_t interval = interval_of(static_cast<double>(x));
  Basis basis;
  fill_basis(interval, static_cast<double>(x - start(interval)), basis);
  const double* knot = &knots_[interval + degree];
  Local local{coefficients_[interval + degree / 2], {}};
  std::array<Point, spline_order> own{};
  for (int j = 0; j < spline_order; ++j) {
    for (size_t c = 0; c < 2; ++c) own[j][c] = coefficients_[interval + j][c] - local.origin[c];
  }
  for (int n = 0; n < std::min(terms, spline_order); ++n) {
    const int left = degree - n;  // the degree of this derivative
    for (int j = 0; j <= left; ++j) {
      const double scale = n == 0 ? 0 : (left + 1) / (n * (knot[j + 1] - knot[j - left]));
      for (size_t c = 0; c < 2; ++c) {
        if (n > 0) own[j][c] = (own[j + 1][c] - own[j][c]) * scale;
        local.terms[n][c] += own[j][c] * basis[left][j];
      }
    }
  }
  return local;
}

Spline::Point Spline::value(double x) const {
  const Local local = at(x, 1);
  return {local.origin[0] + local.terms[0][0], local.origin[1] + local.terms[0][1]};
}

void Spline::negate(size_t coordinate) {
  for (Point& coefficient : coefficients_) coefficient.at(coordinate) *= -1;
}

}  // namespace rwz
