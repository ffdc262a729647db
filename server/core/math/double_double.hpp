// A number held as the sum of two doubles, with about 31 digits and the range of a double. The
// exact sums and products are those of T. J. Dekker, Numer. Math. 18 (1971) 224.
//
// The error of a sum is relative to its terms, and not to its result. Arithmetic on an infinity
// gives NaN. An integer operand must fit a double exactly.
#pragma once

#include <cmath>
#include <compare>
#include <complex>
#include <concepts>
#include <type_traits>

namespace rwz {

class DoubleDouble {
 public:
  DoubleDouble() = default;
  template <class T>
  requires std::is_arithmetic_v<T>
  constexpr DoubleDouble(T value) : high_(static_cast<double>(value)), low_(0) {
    if constexpr (std::is_same_v<T, long double>) {
      if (high_ - high_ == 0) low_ = static_cast<double>(value - high_);
    }
  }

  /// a + b, exactly.
  static constexpr DoubleDouble sum(double a, double b) {
    const double high = a + b;
    const double part = high - a;
    return {high, (a - (high - part)) + (b - part)};
  }

  /// The nearest double, and what that leaves.
  [[nodiscard]] constexpr double high() const { return high_; }
  [[nodiscard]] constexpr double low() const { return low_; }

  template <std::floating_point T>
  constexpr operator T() const {
    if constexpr (std::is_same_v<T, long double>) return static_cast<T>(high_) + low_;
    return static_cast<T>(high_);
  }

  constexpr DoubleDouble operator-() const { return {-high_, -low_}; }

  constexpr DoubleDouble& operator+=(DoubleDouble other) {
    const DoubleDouble highs = sum(high_, other.high_);
    return *this = tidy(highs.high_, highs.low_ + (low_ + other.low_));
  }
  constexpr DoubleDouble& operator-=(DoubleDouble other) { return *this += -other; }
  constexpr DoubleDouble& operator*=(DoubleDouble other) {
    const double product = high_ * other.high_;
    const double lost = fused(high_, other.high_, -product);
    return *this = tidy(product, fused(high_, other.low_, fused(low_, other.high_, lost)));
  }
  constexpr DoubleDouble& operator/=(DoubleDouble other) {
    const double first = high_ / other.high_;
    const double rest = fused(-first, other.low_, fused(-first, other.high_, high_) + low_);
    return *this = tidy(first, rest / other.high_);
  }

  [[nodiscard]] constexpr std::partial_ordering compare(DoubleDouble other) const {
    return high_ != other.high_ ? high_ <=> other.high_ : low_ <=> other.low_;
  }

  friend bool isfinite(DoubleDouble x) { return std::isfinite(x.high_); }
  friend DoubleDouble abs(DoubleDouble x) { return x.high_ < 0 ? -x : x; }
  friend DoubleDouble floor(DoubleDouble x) {
    const double whole = std::floor(x.high_);
    return tidy(whole, whole == x.high_ ? std::floor(x.low_) : 0);
  }
  friend DoubleDouble sqrt(DoubleDouble x) {
    const double root = std::sqrt(x.high_);
    if (root == 0) return root;
    return tidy(root, (fused(-root, root, x.high_) + x.low_) / (2 * root));
  }
  /// Requires that the squares fit a double.
  friend DoubleDouble hypot(DoubleDouble x, DoubleDouble y) { return sqrt((x *= x) += (y *= y)); }
  /// Requires |x| < 1.
  friend DoubleDouble sin(DoubleDouble x);
  /// Requires x > 0. Its error is relative to 1, if the result is smaller.
  friend DoubleDouble log(DoubleDouble x);
  /// These require that exp(|x|) fits a double.
  friend DoubleDouble exp(DoubleDouble x);
  friend DoubleDouble cosh(DoubleDouble x);
  friend DoubleDouble tanh(DoubleDouble x);

 private:
  constexpr DoubleDouble(double high, double low) : high_(high), low_(low) {}

  // The standard's is not constexpr.
  static constexpr double fused(double a, double b, double c) { return __builtin_fma(a, b, c); }

  static constexpr DoubleDouble tidy(double large, double small) {
    const double high = large + small;
    return {high, small - (high - large)};
  }

  double high_, low_;
};

/// Operators that take the other operand as it is win over the built-in ones, which would round.
template <class A, class B>
concept WithDoubleDouble = (std::is_same_v<A, DoubleDouble> && std::is_arithmetic_v<B>) ||
                           (std::is_same_v<B, DoubleDouble> &&
                            (std::is_arithmetic_v<A> || std::is_same_v<A, B>));

template <class A, WithDoubleDouble<A> B>
constexpr DoubleDouble operator+(A a, B b) {
  return DoubleDouble(a) += b;
}
template <class A, WithDoubleDouble<A> B>
constexpr DoubleDouble operator-(A a, B b) {
  return DoubleDouble(a) -= b;
}
template <class A, WithDoubleDouble<A> B>
constexpr DoubleDouble operator*(A a, B b) {
  return DoubleDouble(a) *= b;
}
template <class A, WithDoubleDouble<A> B>
constexpr DoubleDouble operator/(A a, B b) {
  return DoubleDouble(a) /= b;
}
template <class A, WithDoubleDouble<A> B>
constexpr std::partial_ordering operator<=>(A a, B b) {
  return DoubleDouble(a).compare(b);
}
template <class A, WithDoubleDouble<A> B>
constexpr bool operator==(A a, B b) {
  return std::is_eq(DoubleDouble(a).compare(b));
}

}  // namespace rwz

/// Unlike the general template, it converts to and from the built-in types as they do to each
/// other.
template <>
class std::complex<rwz::DoubleDouble> {
 public:
  using value_type = rwz::DoubleDouble;

  constexpr complex(value_type real = 0, value_type imaginary = 0)
      : real_(real), imaginary_(imaginary) {}
  template <class T>
  requires std::is_arithmetic_v<T>
  constexpr complex(T real) : complex(real, 0) {}
  template <std::floating_point T>
  constexpr complex(const complex<T>& z) : complex(z.real(), z.imag()) {}

  template <std::floating_point T>
  constexpr explicit operator complex<T>() const {
    return {static_cast<T>(real_), static_cast<T>(imaginary_)};
  }

  friend value_type abs(const complex& z) { return hypot(z.real_, z.imaginary_); }

  [[nodiscard]] constexpr value_type real() const { return real_; }
  [[nodiscard]] constexpr value_type imag() const { return imaginary_; }

  constexpr complex& operator+=(const complex& z) {
    return *this = {real_ + z.real_, imaginary_ + z.imaginary_};
  }
  constexpr complex& operator-=(const complex& z) {
    return *this = {real_ - z.real_, imaginary_ - z.imaginary_};
  }
  constexpr complex& operator*=(const complex& z) {
    return *this = {real_ * z.real_ - imaginary_ * z.imaginary_,
                    real_ * z.imaginary_ + imaginary_ * z.real_};
  }
  constexpr complex& operator/=(const complex& z) {
    const value_type norm = z.real_ * z.real_ + z.imaginary_ * z.imaginary_;
    return (*this *= complex(z.real_, -z.imaginary_)) /= norm;
  }
  template <std::convertible_to<value_type> T>
  constexpr complex& operator*=(T factor) {
    return *this = {real_ * factor, imaginary_ * factor};
  }
  template <std::convertible_to<value_type> T>
  constexpr complex& operator/=(T divisor) {
    return *this = {real_ / divisor, imaginary_ / divisor};
  }

 private:
  value_type real_, imaginary_;
};
