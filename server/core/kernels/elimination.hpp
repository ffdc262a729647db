// The LU factors of shift² M − shift B + K, and solving with them for a shift and its conjugate at
// once, so that each factor is loaded once for both.
//
// No pivoting is needed: for Re shift > 0 the matrix over the shift has a positive Hermitian part,
// and on the imaginary axis the damping in B keeps the pivots away from zero.
#pragma once

#include "server/core/kernels/arithmetic.hpp"

namespace rwz::kernels {
namespace {  // NOLINT(google-build-namespaces,cert-dcl59-cpp)

using Entry = Number<Pack>;
using Values = Sides<Pack>;

// `Rows` rows from i on lose their multiples of `Pivots` finished rows, from `from` on.
template <int Rows, int Pivots>
void eliminate(Entry* lu, long n, long i, long from) {
  Entry multipliers[Rows][Pivots];
  for (long r = 0; r < Rows; ++r) {
    Entry* row = lu + (i + r) * n + from;
    for (long p = 0; p < Pivots; ++p) {
      Entry entry = row[p];
      for (long q = 0; q < p; ++q)
        entry = less_product(entry, multipliers[r][q], lu[(from + q) * n + from + p]);
      row[p] = multipliers[r][p] = entry * lu[(from + p) * n + from + p];
    }
  }
  for (long j = from + Pivots; j < n; ++j) {
    Entry upper[Pivots];
    for (long p = 0; p < Pivots; ++p) upper[p] = lu[(from + p) * n + j];
    for (long r = 0; r < Rows; ++r) {
      Entry entry = lu[(i + r) * n + j];
      for (long p = 0; p < Pivots; ++p) entry = less_product(entry, multipliers[r][p], upper[p]);
      lu[(i + r) * n + j] = entry;
    }
  }
}

// The diagonal holds the inverse pivots, and the last two rows and columns what the ends are left
// with.
inline void factor_interior(const Elements& elements, long block, Number<double> shift, Entry* lu) {
  const long n = elements.n;
  const Pack* stiffness = as<Pack>(elements.stiffness) + block * n * n;
  const Pack* drift = as<Pack>(elements.drift) + block * n * n;
  const Pack* mass = as<Pack>(elements.mass) + block * n;
  for (long k = 0; k < n * n; ++k)
    lu[k] = {stiffness[k] - drift[k] * shift.re, drift[k] * -shift.im};
  for (long i = 0; i < n; ++i) lu[i * n + i] = lu[i * n + i] + spread(shift * shift) * mass[i];
  for (long k = 0; k < n - 2; k += 2) {
    lu[k * n + k] = inverse(lu[k * n + k]);
    eliminate<1, 1>(lu, n, k + 1, k);
    if (k + 1 == n - 2) return eliminate<1, 1>(lu, n, k + 2, k);
    lu[(k + 1) * (n + 1)] = inverse(lu[(k + 1) * (n + 1)]);
    long i = k + 2;
    for (; lanes == most_lanes && i + 2 <= n; i += 2) eliminate<2, 2>(lu, n, i, k);
    for (; i < n; ++i) eliminate<1, 2>(lu, n, i, k);
  }
}

[[gnu::flatten]] inline void factor(const Elements& elements, Number<double> shift,
                                    const Factors& factors) {
  const long n = elements.n;
  Entry* interior = as<Entry>(factors.interior);
  for (long block = 0; block < elements.blocks; ++block)
    factor_interior(elements, block, shift, interior + block * n * n);
  Number<double> pivot{};
  for (long e = 0; e < elements.count; ++e) {
    const auto corner = [&](long i, long j) {
      return lane_of(interior[(e / lanes * n + n - 2 + i) * n + n - 2 + j], e % lanes);
    };
    Number<double>* end = factors.ends + 3 * e;
    end[1] = inverse(pivot + corner(0, 0));
    end[2] = corner(0, 1) * end[1];
    end[3] = corner(1, 0) * end[1];
    pivot = less_product(corner(1, 1), end[3], corner(0, 1));
  }
  factors.ends[3 * elements.count + 1] = inverse(pivot);
}

// Both substitutions take two rows at a time, which share the loads of the values.
inline void forward(const Entry* lu, long n, Values* values) {
  for (long i = n % 2; i < n; i += 2) {
    const Entry* first = lu + i * n;
    const Entry* second = first + n;
    Values a = values[i];
    Values b = values[i + 1];
    for (long k = 0; k < i; ++k) {
      const Values value = values[k];
      a = less_product(a, first[k], value);
      b = less_product(b, second[k], value);
    }
    values[i] = a;
    values[i + 1] = i < n - 2 ? less_product(b, second[i], a) : b;
  }
}

inline void backward(const Entry* lu, long n, Values* values) {
  long i = n - 3;
  for (; i > 0; i -= 2) {
    const Entry* first = lu + i * n;
    const Entry* second = first - n;
    Values a = values[i];
    Values b = values[i - 1];
    for (long k = n - 1; k > i; --k) {
      const Values value = values[k];
      a = less_product(a, first[k], value);
      b = less_product(b, second[k], value);
    }
    values[i] = a = first[i] * a;
    values[i - 1] = second[i - 1] * less_product(b, second[i], a);
  }
  if (i < 0) return;
  Values a = values[0];
  for (long k = n - 1; k > 0; --k) a = less_product(a, lu[k], values[k]);
  values[0] = lu[0] * a;
}

// The two elements at an end each bring their part of its right-hand side.
inline void solve_ends(const Elements& elements, const Number<double>* factors, Values* values) {
  const unsigned long n = elements.n;
  const unsigned long count = elements.count;
  const auto left = [&](unsigned long e) -> Values& { return values[e / lanes * n + n - 2]; };
  const auto right = [&](unsigned long e) -> Values& { return values[e / lanes * n + n - 1]; };
  Sides<double> end = lane_of(left(0), 0);
  for (unsigned long e = 0; e < count; ++e) {
    Sides<double> next = lane_of(right(e), e % lanes);
    if (e + 1 < count) next = next + lane_of(left(e + 1), (e + 1) % lanes);
    set_lane(left(e), e % lanes, factors[3 * e + 1] * end);
    end = less_product(next, factors[3 * e + 3], end);
  }
  end = factors[3 * count + 1] * end;
  for (unsigned long e = count; e-- > 0;) {
    set_lane(right(e), e % lanes, end);
    end = less_product(lane_of(left(e), e % lanes), factors[3 * e + 2], end);
    set_lane(left(e), e % lanes, end);
  }
}

// load(block) sets a block's right-hand sides in `values`, and use(block) finds its solutions
// there.
template <class Load, class Use>
void solve(const Elements& elements, const Factors& factors, Values* values, Load load, Use use) {
  const long n = elements.n;
  const Entry* interior = as<Entry>(factors.interior);
  for (long block = 0; block < elements.blocks; ++block) {
    load(block);
    forward(interior + block * n * n, n, values + block * n);
  }
  solve_ends(elements, factors.ends, values);
  for (long block = elements.blocks - 1; block >= 0; --block) {
    backward(interior + block * n * n, n, values + block * n);
    use(block);
  }
}

}  // namespace
}  // namespace rwz::kernels
