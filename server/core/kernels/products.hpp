// Small dense products, with the lanes along a row.
#pragma once

#include "server/core/kernels/arithmetic.hpp"

namespace rwz::kernels {
namespace {  // NOLINT(google-build-namespaces,cert-dcl59-cpp)

inline Pack load(const double* from) {
  Pack values;
  __builtin_memcpy(&values, from, sizeof(Pack));
  return values;
}
inline WidePack load(const Wide* from) {
  WidePack values{};
  for (long k = 0; k < lanes; ++k) {
    values.high[k] = from[k].high;
    values.low[k] = from[k].low;
  }
  return values;
}
inline void store(Pack values, double* to) { __builtin_memcpy(to, &values, sizeof(Pack)); }
inline void store(WidePack values, Wide* to) {
  values = tidy(values);
  for (long k = 0; k < lanes; ++k) to[k] = {values.high[k], values.low[k]};
}
inline Pack with_sign(Pack values, double sign) { return values * sign; }
inline WidePack with_sign(WidePack values, double sign) {
  return {values.high * sign, values.low * sign};
}

// Rows that are worked on together hide the latency of each other's sums.
template <int Rows, class Work>
void in_groups(long first, long rows, Work work) {
  for (; first + Rows <= rows; first += Rows) work.template operator()<Rows>(first);
  if constexpr (Rows > 1) in_groups<Rows / 2>(first, rows, work);
}

template <class Word>
constexpr int rows_at_once = sizeof(Word) == sizeof(double) ? 8 : 4;

template <class Word>
[[gnu::flatten]] void multiply(int rows, int inner, int width, double sign, Matrix<const Word> left,
                               Matrix<const Word> right, Matrix<Word> out) {
  in_groups<rows_at_once<Word>>(0, rows, [&]<int Rows>(long row) {
    for (long column = 0; column < width; column += lanes) {
      Word* place = out.entries + row * out.stride + column;
      decltype(load(place)) sums[Rows];
      for (long r = 0; r < Rows; ++r) sums[r] = load(place + r * out.stride);
      for (long k = 0; k < inner; ++k) {
        const auto values = with_sign(load(right.entries + k * right.stride + column), sign);
        for (long r = 0; r < Rows; ++r)
          sums[r] = sums[r] + values * spread(left.entries[(row + r) * left.stride + k]);
      }
      for (long r = 0; r < Rows; ++r) store(sums[r], place + r * out.stride);
    }
  });
}

template <class Word>
[[gnu::flatten]] void evaluate(int rows, int count, int width, const Word* x,
                               Matrix<const Word> terms, Matrix<Word> out) {
  in_groups<rows_at_once<Word>>(0, rows, [&]<int Rows>(long row) {
    for (long column = 0; column < width; column += lanes) {
      decltype(load(x)) sums[Rows];
      for (auto& sum : sums) sum = spread(Word{});
      for (long j = count - 1; j >= 0; --j) {
        const auto term = load(terms.entries + j * terms.stride + column);
        for (long r = 0; r < Rows; ++r) sums[r] = sums[r] * spread(x[row + r]) + term;
      }
      for (long r = 0; r < Rows; ++r) store(sums[r], out.entries + (row + r) * out.stride + column);
    }
  });
}

inline void combine(int entries, const double* __restrict shapes, const double* __restrict weights,
                    double* __restrict out) {
  for (long entry = 0; entry < entries; ++entry) {
    Pack sum{};
    for (long k = 0; k < 4; ++k) sum += as<Pack>(weights)[k] * shapes[k * entries + entry];
    as<Pack>(out)[entry] = sum;
  }
}

}  // namespace
}  // namespace rwz::kernels
