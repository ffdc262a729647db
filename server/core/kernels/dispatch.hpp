// Which kernels this processor runs, and the form in which they take numbers.
#pragma once

#include <complex>
#include <type_traits>
#include <vector>

#include "server/core/kernels/kernels.hpp"
#include "server/core/math/extended.hpp"

namespace rwz::kernels {

/// The tables that this processor can run, the fastest last.
const std::vector<const Table*>& available();

/// The fastest table, or the available one that the environment variable RWZ_KERNELS names.
const Table& best();

/// An Extended goes to the kernels as two doubles, for which every processor has vectors.
template <class Real>
using Word = std::conditional_t<std::is_same_v<Real, double>, double, Twofold<double>>;

/// The last place of an evolution. Where Extended has more digits than x86's long double, the
/// kernels and the jump series do not keep them.
template <class Real>
inline constexpr double last_place = std::is_same_v<Real, double> ? 0x1p-52 : 0x1p-63;

template <class Real>
const Operations<Word<Real>>& operations(const Table& table) {
  if constexpr (std::is_same_v<Real, double>) {
    return table.standard;
  } else {
    return table.extended;
  }
}

inline double word(double x) { return x; }
inline Twofold<double> word(long double x) {
  const auto high = static_cast<double>(x);
  return {high, static_cast<double>(x - high)};
}
inline Twofold<double> word(DoubleDouble x) { return {x.high(), x.low()}; }
template <class Real>
Number<Word<Real>> word(std::complex<Real> z) {
  return {word(z.real()), word(z.imag())};
}

inline double value_of(double x) { return x; }
inline Extended value_of(Twofold<double> x) { return static_cast<Extended>(x.high) + x.low; }
template <class T>
auto value_of(Number<T> z) {
  return std::complex(value_of(z.re), value_of(z.im));
}

}  // namespace rwz::kernels
