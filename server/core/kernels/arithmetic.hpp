// Complex and double-double arithmetic, on doubles and on a `Pack` of them.
//
// Each file that includes the loops defines RWZ_PACK_BYTES, and is compiled for another instruction
// set. So all of them have internal linkage and use no library code: the linker could otherwise
// give one processor's version to another.
//
// The exact sums and products are those of T. J. Dekker, Numer. Math. 18 (1971) 224.
#pragma once

#include "server/core/kernels/kernels.hpp"

namespace rwz::kernels {
namespace {  // NOLINT(google-build-namespaces,cert-dcl59-cpp)

using Pack = double __attribute__((vector_size(RWZ_PACK_BYTES)));
using Wide = Twofold<double>;
using WidePack = Twofold<Pack>;
inline constexpr long lanes = sizeof(Pack) / sizeof(double);

// What the rounded product of a and b has lost.
#ifdef __FP_FAST_FMA
inline Pack product_error(Pack a, Pack b, Pack product) {
  Pack error{};
  for (int k = 0; k < lanes; ++k) error[k] = __builtin_fma(a[k], b[k], -product[k]);
  return error;
}
#else
inline Pack product_error(Pack a, Pack b, Pack product) {
  const auto upper = [](Pack x) {
    const Pack scaled = x * (0x1p27 + 1);
    return scaled - (scaled - x);
  };
  const Pack a1 = upper(a);
  const Pack b1 = upper(b);
  return a1 * b1 - product + a1 * (b - b1) + (a - a1) * b1 + (a - a1) * (b - b1);
}
#endif

// Results are left as they fall: only `tidy` makes the high part the nearest double again.
template <class T>
Twofold<T> operator+(Twofold<T> a, Twofold<T> b) {
  const T sum = a.high + b.high;
  const T part = sum - a.high;
  return {sum, (a.high - (sum - part)) + (b.high - part) + (a.low + b.low)};
}
template <class T>
Twofold<T> operator-(Twofold<T> a) {
  return {-a.high, -a.low};
}
template <class T>
Twofold<T> operator-(Twofold<T> a, Twofold<T> b) {
  return a + -b;
}
inline WidePack operator*(WidePack a, WidePack b) {
  const Pack product = a.high * b.high;
  return {product, product_error(a.high, b.high, product) + a.high * b.low + a.low * b.high};
}
template <class T>
Twofold<T> tidy(Twofold<T> a) {
  return Twofold<T>{a.high, T{}} + Twofold<T>{a.low, T{}};
}
inline Pack tidy(Pack a) { return a; }

template <class T>
Number<T> operator+(Number<T> a, Number<T> b) {
  return {a.re + b.re, a.im + b.im};
}
template <class T>
Number<T> operator-(Number<T> a, Number<T> b) {
  return {a.re - b.re, a.im - b.im};
}
template <class T>
Number<T> operator*(Number<T> a, Number<T> b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
template <class T>
Number<T> operator*(Number<T> a, T b) {
  return {a.re * b, a.im * b};
}
template <class T>
Number<T> conj(Number<T> a) {
  return {a.re, -a.im};
}
template <class T>
Number<T> tidy(Number<T> a) {
  return {tidy(a.re), tidy(a.im)};
}
// a ± b·c, written so that they become four fused multiply-adds.
template <class T>
Number<T> plus_product(Number<T> a, Number<T> b, Number<T> c) {
  return {a.re + b.re * c.re - b.im * c.im, a.im + b.re * c.im + b.im * c.re};
}
template <class T>
Number<T> less_product(Number<T> a, Number<T> b, Number<T> c) {
  return {a.re - b.re * c.re + b.im * c.im, a.im - b.re * c.im - b.im * c.re};
}
template <class T>
Number<T> inverse(Number<T> a) {
  const T scale = 1 / (a.re * a.re + a.im * a.im);
  return {a.re * scale, -a.im * scale};
}

// A factor acts on the conjugate side with its conjugate.
template <class T>
Sides<T> operator+(Sides<T> a, Sides<T> b) {
  return {a.own + b.own, a.conjugate + b.conjugate};
}
template <class T>
Sides<T> operator*(Number<T> factor, Sides<T> a) {
  return {factor * a.own, conj(factor) * a.conjugate};
}
template <class T>
Sides<T> less_product(Sides<T> a, Number<T> factor, Sides<T> b) {
  return {less_product(a.own, factor, b.own), less_product(a.conjugate, conj(factor), b.conjugate)};
}

// The same in every lane.
inline Pack spread(double x) { return x - Pack{}; }
inline WidePack spread(Wide x) { return {spread(x.high), spread(x.low)}; }
template <class T>
auto spread(Number<T> z) {
  return Number<decltype(spread(z.re))>{spread(z.re), spread(z.im)};
}
template <class T>
auto spread(Sides<T> z) {
  return Sides<decltype(spread(z.own.re))>{spread(z.own), spread(z.conjugate)};
}

// Reads and writes one lane.
inline double lane_of(const Pack& x, long k) { return reinterpret_cast<const double*>(&x)[k]; }
inline Wide lane_of(const WidePack& x, long k) { return {lane_of(x.high, k), lane_of(x.low, k)}; }
template <class T>
auto lane_of(const Number<T>& z, long k) {
  return Number<decltype(lane_of(z.re, k))>{lane_of(z.re, k), lane_of(z.im, k)};
}
template <class T>
auto lane_of(const Sides<T>& z, long k) {
  return Sides<decltype(lane_of(z.own.re, k))>{lane_of(z.own, k), lane_of(z.conjugate, k)};
}

template <class Packed, class Single>
void set_lane(Packed& packed, long k, const Single& value) {
  static_assert(sizeof(Packed) == lanes * sizeof(Single));
  for (unsigned long part = 0; part < sizeof(Packed) / sizeof(Pack); ++part)
    reinterpret_cast<double*>(&packed)[part * lanes + k] =
        reinterpret_cast<const double*>(&value)[part];
}

template <class T>
T* as(double* data) {
  return reinterpret_cast<T*>(data);
}
template <class T>
const T* as(const double* data) {
  return reinterpret_cast<const T*>(data);
}

}  // namespace
}  // namespace rwz::kernels
