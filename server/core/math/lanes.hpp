// Four doubles that act as one number. A recurrence waits for each of its own terms, so the way to
// speed one up is to run it for several instants at once.
#pragma once

#include <type_traits>

#include "server/core/math/extended.hpp"

namespace rwz {

class Lanes {
 public:
  static constexpr int count = 4;

  Lanes() = default;
  Lanes(double value) : values_{value, value, value, value} {}

  [[nodiscard]] double operator[](int lane) const { return values_[lane]; }
  void set(int lane, double value) { values_[lane] = value; }

  Lanes& operator+=(const Lanes& other) {
    values_ += other.values_;
    return *this;
  }
  Lanes& operator-=(const Lanes& other) {
    values_ -= other.values_;
    return *this;
  }
  Lanes& operator*=(const Lanes& other) {
    values_ *= other.values_;
    return *this;
  }
  Lanes& operator/=(const Lanes& other) {
    values_ /= other.values_;
    return *this;
  }
  friend Lanes operator+(const Lanes& a, const Lanes& b) { return Lanes(a) += b; }
  friend Lanes operator-(const Lanes& a, const Lanes& b) { return Lanes(a) -= b; }
  friend Lanes operator*(const Lanes& a, const Lanes& b) { return Lanes(a) *= b; }
  friend Lanes operator/(const Lanes& a, const Lanes& b) { return Lanes(a) /= b; }
  friend Lanes operator-(const Lanes& a) {
    Lanes result;
    result.values_ = -a.values_;
    return result;
  }

 private:
  // Its alignment would otherwise depend on the instruction set of the code that makes one.
  alignas(count * sizeof(double)) double
      __attribute__((vector_size(count * sizeof(double)))) values_;
};

/// What one lane of a number holds.
template <class T>
using Scalar = std::conditional_t<std::is_same_v<T, Lanes>, double, T>;

/// These let one text serve Lanes and a single Extended.
template <class T>
inline constexpr int lanes_in = std::is_same_v<T, Lanes> ? Lanes::count : 1;
inline void set_lane(Lanes& number, int lane, Extended value) {
  number.set(lane, static_cast<double>(value));
}
inline void set_lane(Extended& number, int /*lane*/, Extended value) { number = value; }
inline double in_lane(const Lanes& number, int lane) { return number[lane]; }
inline Extended in_lane(Extended number, int /*lane*/) { return number; }

}  // namespace rwz
