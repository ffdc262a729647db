// A plane curve as a B-spline of high degree, and its least-squares fit (C. de Boor, A Practical
// Guide to Splines, chapters X and XIV). Eigen's splines only interpolate, and with dense matrices.
#pragma once

#include <array>
#include <functional>
#include <vector>

namespace rwz {

class Spline {
 public:
  static constexpr int degree = 15;
  using Point = std::array<double, 2>;

  struct Sample {
    double x;
    Point value;
    double weight;  ///< of its residual
  };
  using Samples = std::function<Sample(size_t)>;

  /// The Taylor series about one place. Its constant is origin + terms[0], a sum that keeps more
  /// digits than a double has.
  struct Local {
    Point origin;
    std::array<Point, degree + 1> terms;
  };

  /// The best fit to sample(0), …, sample(count − 1). Their x must not fall, and must lie between
  /// the first and the last of the ascending `breaks`. It takes time in proportion to `count`.
  Spline(const std::vector<double>& breaks, size_t count, const Samples& sample);

  [[nodiscard]] size_t intervals() const { return knots_.size() - 2 * degree - 1; }
  /// Where an interval starts, and so where the one before it ends.
  [[nodiscard]] double start(size_t interval) const { return knots_[interval + degree]; }
  /// Beyond the ends, the first or the last.
  [[nodiscard]] size_t interval_of(double x) const;

  /// Only the first `terms` are set.
  [[nodiscard]] Local at(long double x, int terms) const;
  [[nodiscard]] Point value(double x) const;

  void negate(size_t coordinate);

 private:
  /// Row k holds the B-splines of degree k that are not zero in an interval.
  using Basis = std::array<std::array<double, degree + 1>, degree + 1>;
  void fill_basis(size_t interval, double offset, Basis& basis) const;

  std::vector<double> knots_;
  std::vector<Point> coefficients_;
};

}  // namespace rwz
