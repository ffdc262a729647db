// The loops behind kernels::Table. Each including file is compiled for another instruction set, so
// all of this has internal linkage and uses no library code: the linker could otherwise give one
// processor's version to another.
#pragma once

#include "server/core/kernels/kernels.hpp"

namespace rwz::kernels {
namespace {  // NOLINT(google-build-namespaces,cert-dcl59-cpp)

template <class T>
Number<T> operator*(Number<T> a, Number<T> b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
template <class T>
Number<T> operator+(Number<T> a, Number<T> b) {
  return {a.re + b.re, a.im + b.im};
}
// a − b·c, written so that it becomes four fused multiply-adds.
template <class T>
Number<T> less_product(Number<T> a, Number<T> b, Number<T> c) {
  return {a.re - b.re * c.re + b.im * c.im, a.im - b.re * c.im - b.im * c.re};
}
template <class T>
Number<T> inverse(Number<T> a) {
  const T scale = 1 / (a.re * a.re + a.im * a.im);
  return {a.re * scale, -a.im * scale};
}

// `Pack` is `Real` or a vector of them.
template <class Real, class Pack>
struct Loops {
  // NOLINTNEXTLINE(bugprone-sizeof-expression): a pack may be a single number
  static constexpr long lanes = sizeof(Pack) / sizeof(Real);
  using Complex = Number<Pack>;

  static const Pack* packs(const Real* data) { return reinterpret_cast<const Pack*>(data); }
  static Complex* numbers(Real* data) { return reinterpret_cast<Complex*>(data); }
  static Complex spread(Number<Real> z) { return {Pack{} + z.re, Pack{} + z.im}; }

  // One element's value of a complex entry, in an array with `entries` of them a block.
  static Real* place(Real* data, long entries, long element, long entry) {
    return data + (element / lanes * entries + entry) * 2 * lanes + element % lanes;
  }
  static Number<Real> get(Real* data, long entries, long element, long entry) {
    const Real* at = place(data, entries, element, entry);
    return {at[0], at[lanes]};
  }
  static void set(Real* data, long entries, long element, long entry, Number<Real> value) {
    Real* at = place(data, entries, element, entry);
    at[0] = value.re;
    at[lanes] = value.im;
  }

  // start − Σ row[k]·values[k·stride], for from ≤ k < to. Four chains hide the latency.
  static Complex reduce(Complex start, const Complex* row, const Complex* values, long stride,
                        long from, long to) {
    Complex cross{};
    for (long k = from; k < to; ++k) {
      const Complex value = values[k * stride];
      start.re -= row[k].re * value.re;
      start.im -= row[k].re * value.im;
      cross.re += row[k].im * value.im;
      cross.im -= row[k].im * value.re;
    }
    return start + cross;
  }

  static void combine(int entries, const Real* __restrict shapes, const Real* __restrict weights,
                      Real* __restrict out) {
    for (long entry = 0; entry < entries; ++entry) {
      Pack sum{};
      for (long k = 0; k < 4; ++k) sum += packs(weights)[k] * shapes[k * entries + entry];
      reinterpret_cast<Pack*>(out)[entry] = sum;
    }
  }

  template <int Rows>
  static void multiply_rows(Matrix<Real> left, long row, long width, const Real* right, Real* out) {
    for (long column = 0; column < width; column += lanes) {
      Pack sums[Rows];
      for (long r = 0; r < Rows; ++r)
        __builtin_memcpy(&sums[r], out + (row + r) * width + column, sizeof(Pack));
      for (long k = 0; k < left.columns; ++k) {
        Pack values;
        __builtin_memcpy(&values, right + k * width + column, sizeof(Pack));
        for (long r = 0; r < Rows; ++r)
          sums[r] += values * left.entries[(row + r) * left.stride + k];
      }
      for (long r = 0; r < Rows; ++r)
        __builtin_memcpy(out + (row + r) * width + column, &sums[r], sizeof(Pack));
    }
  }

  static void multiply(Matrix<Real> left, int width, const Real* right, Real* out) {
    long row = 0;
    for (; lanes > 1 && row + 8 <= left.rows; row += 8)
      multiply_rows<8>(left, row, width, right, out);
    for (; row + 4 <= left.rows; row += 4) multiply_rows<4>(left, row, width, right, out);
    if (row < left.rows) multiply_rows<2>(left, row, width, right, out);
  }

  // No pivoting is needed: for Re shift > 0 the matrix over the shift has a positive Hermitian
  // part, and on the imaginary axis the damping in B keeps the pivots away from zero.
  static void factor_interior(const Elements<Real>& elements, long block, Number<Real> shift,
                              Complex* lu) {
    const long n = elements.n;
    const Pack* stiffness = packs(elements.stiffness) + block * n * n;
    const Pack* drift = packs(elements.drift) + block * n * n;
    const Number<Real> square = shift * shift;
    for (long i = 0; i < n; ++i) {
      Complex* row = lu + i * n;
      const long pivots = i < n - 2 ? i : n - 2;
      for (long j = 0; j < n; ++j) {
        Complex entry{stiffness[i * n + j] - drift[i * n + j] * shift.re,
                      -drift[i * n + j] * shift.im};
        if (i == j) {
          const Pack mass = packs(elements.mass)[block * n + i];
          entry = entry + Complex{mass * square.re, mass * square.im};
        }
        entry = reduce(entry, row, lu + j, n, 0, j < pivots ? j : pivots);
        row[j] = j < pivots ? entry * lu[j * n + j] : entry;
      }
      if (i < n - 2) row[i] = inverse(row[i]);
    }
  }

  static void factor(const Elements<Real>& elements, Number<Real> shift,
                     const Factors<Real>& factors) {
    const long n = elements.n;
    for (long block = 0; block < elements.blocks; ++block) {
      factor_interior(elements, block, shift, numbers(factors.interior) + block * n * n);
    }
    Number<Real> pivot{};
    for (long e = 0; e < elements.count; ++e) {
      const auto corner = [&](long i, long j) {
        return get(factors.interior, n * n, e, (n - 2 + i) * n + n - 2 + j);
      };
      Number<Real>* end = factors.ends + 3 * e;
      end[1] = inverse(pivot + corner(0, 0));
      end[2] = corner(0, 1);
      end[3] = corner(1, 0) * end[1];
      pivot = less_product(corner(1, 1), end[3], end[2]);
    }
    factors.ends[3 * elements.count + 1] = inverse(pivot);
  }

  // Two rows at a time share the loads of the values.
  static void reduce_pair(const Complex* first, const Complex* second, const Complex* values,
                          long from, long to, Complex& a, Complex& b) {
    Complex cross_a{};
    Complex cross_b{};
    for (long k = from; k < to; ++k) {
      const Complex value = values[k];
      a.re -= first[k].re * value.re;
      a.im -= first[k].re * value.im;
      cross_a.re += first[k].im * value.im;
      cross_a.im -= first[k].im * value.re;
      b.re -= second[k].re * value.re;
      b.im -= second[k].re * value.im;
      cross_b.re += second[k].im * value.im;
      cross_b.im -= second[k].im * value.re;
    }
    a = a + cross_a;
    b = b + cross_b;
  }

  static void forward(const Complex* lu, long n, Complex* values) {
    for (long i = n % 2; i < n; i += 2) {
      Complex a = values[i];
      Complex b = values[i + 1];
      reduce_pair(lu + i * n, lu + (i + 1) * n, values, 0, i, a, b);
      values[i] = a;
      values[i + 1] = i < n - 2 ? less_product(b, lu[(i + 1) * n + i], a) : b;
    }
  }

  static void backward(const Complex* lu, long n, Complex* values) {
    long i = n - 3;
    for (; i > 0; i -= 2) {
      Complex a = values[i];
      Complex b = values[i - 1];
      reduce_pair(lu + i * n, lu + (i - 1) * n, values, i + 1, n, a, b);
      values[i] = a = a * lu[i * n + i];
      values[i - 1] = less_product(b, lu[(i - 1) * n + i], a) * lu[(i - 1) * n + i - 1];
    }
    if (i == 0) values[0] = reduce(values[0], lu, values, 1, 1, n) * lu[0];
  }

  static void solve_ends(const Elements<Real>& elements, const Number<Real>* factors, Real* values,
                         Number<Real>* ends) {
    const long n = elements.n;
    Number<Real> carried{};
    for (long e = 0; e < elements.count; ++e) {
      ends[e] = carried + get(values, n, e, n - 2);
      carried = less_product(get(values, n, e, n - 1), factors[3 * e + 3], ends[e]);
    }
    Number<Real> right = carried * factors[3 * elements.count + 1];
    for (long e = elements.count - 1; e >= 0; --e) {
      set(values, n, e, n - 1, right);
      right = less_product(ends[e], factors[3 * e + 2], right) * factors[3 * e + 1];
      set(values, n, e, n - 2, right);
    }
  }

  static void solve(const Elements<Real>& elements, const Factors<Real>& factors, Real* values,
                    Number<Real>* ends) {
    const long n = elements.n;
    for (long block = 0; block < elements.blocks; ++block) {
      forward(numbers(factors.interior) + block * n * n, n, numbers(values) + block * n);
    }
    solve_ends(elements, factors.ends, values, ends);
    for (long block = 0; block < elements.blocks; ++block) {
      backward(numbers(factors.interior) + block * n * n, n, numbers(values) + block * n);
    }
  }

  // out = shift M Π − K Ψ for `Rows` rows from `i` on, with the imaginary part times `sign`.
  template <int Rows>
  static void load_rows(const Elements<Real>& elements, long block, long i, Complex shift,
                        Real sign, const Complex* psi, const Complex* pi, Complex* out) {
    const long n = elements.n;
    const Pack* stiffness = packs(elements.stiffness) + (block * n + i) * n;
    const Pack* mass = packs(elements.mass) + block * n + i;
    Complex sums[Rows];
    for (long r = 0; r < Rows; ++r) {
      sums[r] = shift * Complex{pi[i + r].re * mass[r], pi[i + r].im * mass[r]};
    }
    for (long j = 0; j < n; ++j) {
      const Complex value = psi[j];
      for (long r = 0; r < Rows; ++r) {
        sums[r].re -= stiffness[r * n + j] * value.re;
        sums[r].im -= stiffness[r * n + j] * value.im;
      }
    }
    for (long r = 0; r < Rows; ++r) out[i + r] = {sums[r].re, sums[r].im * sign};
  }

  static void stage(const Elements<Real>& elements, const Stage<Real>& stage, Force<Real> force,
                    Real* psi, Real* pi, Real* work, Number<Real>* ends) {
    const long n = elements.n;
    const Real sign = stage.conjugate ? -1 : 1;
    const Complex shift = spread(stage.shift);
    const Complex gain = spread(stage.gain);
    for (long block = 0; block < elements.blocks; ++block) {
      const Complex* block_psi = numbers(psi) + block * n;
      const Complex* block_pi = numbers(pi) + block * n;
      Complex* out = numbers(work) + block * n;
      long i = 0;
      for (; i + 4 <= n; i += 4)
        load_rows<4>(elements, block, i, shift, sign, block_psi, block_pi, out);
      for (; i + 2 <= n; i += 2)
        load_rows<2>(elements, block, i, shift, sign, block_psi, block_pi, out);
      if (i < n) load_rows<1>(elements, block, i, shift, sign, block_psi, block_pi, out);
    }
    for (long i = 0; force.values != nullptr && i < n; ++i) {
      const Number<Real> value{force.values[i].re, force.values[i].im * sign};
      set(work, n, force.element, i, get(work, n, force.element, i) + value);
    }
    solve(elements, stage.factors, work, ends);
    for (long i = 0; i < elements.blocks * n; ++i) {
      const Complex y{numbers(work)[i].re, numbers(work)[i].im * sign};
      Complex& momentum = numbers(pi)[i];
      numbers(psi)[i] = numbers(psi)[i] + gain * y;
      momentum = less_product(momentum, gain, less_product(momentum, shift, y));
    }
  }

  static constexpr Table<Real> table(const char* name) {
    return {name, lanes, combine, multiply, factor, solve, stage};
  }
};

}  // namespace
}  // namespace rwz::kernels
