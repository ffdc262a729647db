// Truncated Taylor series. They carry exact time derivatives along the orbit, where finite
// differences would lose the digits.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace rwz {

inline constexpr int max_series_terms = 42;

/// Σ c[n] yⁿ for n < size. The result of an operation has the terms that both operands determine.
template <class T>
class Series {
 public:
  explicit Series(int size, const T& constant = 0) : size_(size) {
    for (int n = 1; n < size; ++n) terms_[n] = 0;
    terms_[0] = constant;
  }
  // Most of the room is unused, so it is neither cleared nor copied.
  Series(const Series& other) : size_(other.size_) {
    std::copy_n(other.terms_.begin(), std::max(size_, 1), terms_.begin());
  }
  Series& operator=(const Series&) = delete;
  ~Series() = default;

  [[nodiscard]] int size() const { return size_; }
  T& operator[](int n) { return terms_[n]; }
  const T& operator[](int n) const { return terms_[n]; }

  /// The coefficient of yⁿ in a·b, which needs their terms up to n only.
  friend T product_term(const Series& a, const Series& b, int n) {
    T sum = 0;
    for (int k = 0; k <= n; ++k) sum += a[k] * b[n - k];
    return sum;
  }

  /// The coefficient of yⁿ in a/b, given a's coefficient and the quotient's lower terms.
  friend T quotient_term(const T& a, const Series& b, const Series& quotient, int n) {
    T rest = a;
    for (int k = 0; k < n; ++k) rest -= quotient[k] * b[n - k];
    return rest / b[0];
  }

  friend Series operator*(const Series& a, const Series& b) {
    Series result(std::min(a.size_, b.size_));
    int n = 0;
    // Four sums at once, as each alone would wait for its own additions.
    for (; n + 4 <= result.size_; n += 4) {
      std::array<T, 4> sums{};
      for (int k = 0; k <= n; ++k) {
        for (int i = 0; i < 4; ++i) sums[i] += a[k] * b[n + i - k];
      }
      for (int i = 0; i < 4; ++i) {
        for (int k = 1; k <= i; ++k) sums[i] += a[n + k] * b[i - k];
        result[n + i] = sums[i];
      }
    }
    for (; n < result.size_; ++n) result[n] = product_term(a, b, n);
    return result;
  }
  friend Series operator/(const Series& a, const Series& b) {
    Series result(std::min(a.size_, b.size_));
    for (int n = 0; n < result.size_; ++n) result[n] = quotient_term(a[n], b, result, n);
    return result;
  }
  friend Series operator+(Series a, const Series& b) {
    a.size_ = std::min(a.size_, b.size_);
    for (int n = 0; n < a.size_; ++n) a[n] += b[n];
    return a;
  }
  friend Series operator*(Series a, const T& factor) {
    for (int n = 0; n < a.size_; ++n) a[n] *= factor;
    return a;
  }
  friend Series operator+(Series a, const T& constant) {
    a[0] += constant;
    return a;
  }
  friend Series operator-(Series a, const Series& b) {
    a.size_ = std::min(a.size_, b.size_);
    for (int n = 0; n < a.size_; ++n) a[n] -= b[n];
    return a;
  }

  /// d/dy, one term shorter.
  [[nodiscard]] Series derivative() const {
    Series result(size_ - 1);
    for (int n = 1; n < size_; ++n) result[n - 1] = terms_[n] * n;
    return result;
  }

  /// The antiderivative with this value at y = 0, one term longer.
  [[nodiscard]] Series integral(T start) const {
    Series result(size_ + 1, start);
    for (int n = 0; n < size_; ++n) result[n + 1] = terms_[n] / (n + 1);
    return result;
  }

  [[nodiscard]] Series exp() const {
    const Series rate = derivative();
    using std::exp;
    Series result(size_, exp(terms_[0]));
    for (int n = 1; n < size_; ++n) result[n] = product_term(rate, result, n - 1) / n;
    return result;
  }

  /// The reciprocal of its square root, given that of its constant.
  [[nodiscard]] Series inverse_root(const T& first) const {
    Series result(size_, first);
    for (int n = 1; n < size_; ++n) {
      T sum = 0;
      for (int k = 1; k <= n; ++k) sum += terms_[k] * result[n - k] * (0.5 * k - n);
      result[n] = sum / (terms_[0] * n);
    }
    return result;
  }

  /// Takes the terms of a series that has at least as many.
  void take(const Series& other) { std::copy_n(other.terms_.begin(), size_, terms_.begin()); }

 private:
  std::array<T, max_series_terms> terms_;
  int size_;
};

}  // namespace rwz
