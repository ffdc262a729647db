// Chebyshev series on [−1, 1], from values at the Lobatto points. Boost's transform needs FFTW, and
// its sum takes no Series.
#pragma once

#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "server/core/math/extended.hpp"

namespace rwz {

class ChebyshevPoints {
 public:
  /// At least two.
  explicit ChebyshevPoints(size_t count) : cosines_(2 * (count - 1)) {
    for (size_t k = 0; k < cosines_.size(); ++k)
      cosines_[k] = std::cos(std::numbers::pi_v<long double> * k / (count - 1));
  }

  [[nodiscard]] size_t size() const { return cosines_.size() / 2 + 1; }
  /// They ascend from −1 to 1.
  Extended operator[](size_t k) const { return -cosines_[k]; }

  /// The series through value(0), …, value(size() − 1).
  template <class Real, class Value>
  [[nodiscard]] std::vector<Real> series(const Value& value) const {
    const size_t degree = size() - 1;
    std::vector<Real> terms(size());
    for (size_t k = 0; k <= degree; ++k) {
      const Real weighted =
          static_cast<Real>(value(degree - k)) * (k % degree == 0 ? 1 : 2) / degree;
      for (size_t n = 0, turn = 0; n <= degree; ++n, turn += k) {
        if (turn >= cosines_.size()) turn -= cosines_.size();
        terms[n] += weighted * static_cast<Real>(cosines_[turn]);
      }
    }
    terms.front() /= 2;
    terms.back() /= 2;
    return terms;
  }

 private:
  std::vector<Extended> cosines_;
};

/// Clenshaw's recurrence.
template <class Real>
Real chebyshev_sum(const std::vector<Real>& terms, Real z) {
  Real later = 0;
  Real latest = 0;
  for (size_t n = terms.size() - 1; n > 0; --n) {
    const Real next = terms[n] - latest + 2 * z * later;
    latest = later;
    later = next;
  }
  return terms[0] - latest + z * later;
}

/// The series, one term longer, of start + scale·∫ from −1 to z.
template <class Real>
std::vector<Real> chebyshev_integral(const std::vector<Real>& terms, Real scale, Real start) {
  const auto term = [&](size_t n) { return n < terms.size() ? terms[n] * (n == 0 ? 2 : 1) : 0; };
  std::vector<Real> result(terms.size() + 1);
  for (size_t n = terms.size(); n > 0; --n) {
    result[n] = scale * (term(n - 1) - term(n + 1)) / (2 * n);
    result[0] += n % 2 == 0 ? -result[n] : result[n];
  }
  result[0] += start;
  return result;
}

/// The series, one term shorter, of d/dz.
template <class Real>
std::vector<Real> chebyshev_derivative(const std::vector<Real>& terms) {
  std::vector<Real> result(terms.size() + 1);
  for (size_t n = terms.size() - 1; n > 0; --n) result[n - 1] = result[n + 1] + 2 * n * terms[n];
  result[0] /= 2;
  result.resize(terms.size() - 1);
  return result;
}

/// About how far a converging series is from its function, if each term is at least this many times
/// smaller than the one before. One term alone could vanish by accident.
inline double chebyshev_remainder(std::span<const double> sizes, double ratio) {
  return 2 * std::fmax(abs(sizes.back()), abs(sizes[sizes.size() - 2]) / ratio) / ratio;
}

}  // namespace rwz
