// The inner loops of the element grid, compiled once for each instruction set and chosen at run
// time.
//
// Each SIMD lane holds one element, so every loop is scalar code on vectors, for any degree. Arrays
// are [block][entry][lane]; a complex entry is two entries, real then imaginary. An element's n
// nodes are ordered interior first, then the left end, then the right one. Eliminating the interior
// leaves a tridiagonal system for the shared ends.
//
// This header is compiled for several processors, so it must define no function.
#pragma once

namespace rwz::kernels {

template <class Real>
struct Number {
  Real re, im;
};

template <class Real>
struct Elements {
  int n, count, blocks;
  const Real* mass;       ///< n entries a block
  const Real* stiffness;  ///< n² entries a block
  const Real* drift;      ///< n² entries a block
};

/// The LU factors of shift² M − shift B + K.
template <class Real>
struct Factors {
  Real* interior;      ///< 2n² entries a block
  Number<Real>* ends;  ///< 3(count + 1): multiplier, inverse pivot and upper entry of each end
};

/// One Hermite stage: with y = (shift² M − shift B + K)⁻¹ (shift M Π − K Ψ + f),
/// Ψ += gain·y and Π += gain·(shift·y − Π).
template <class Real>
struct Stage {
  Number<Real> shift, gain;
  Factors<Real> factors;
  bool conjugate;  ///< the factors are those of the conjugate shift
};

/// A force on one element's nodes, in the order above.
template <class Real>
struct Force {
  int element;
  const Number<Real>* values;  ///< null for none
};

/// A plain matrix with an even number of rows, each `stride` after the one before.
template <class Real>
struct Matrix {
  int rows, columns, stride;
  const Real* entries;
};

template <class Real>
struct Table {
  const char* name;
  int lanes;
  /// out[entry] = Σ_k weights[k] · shapes[k][entry], over four k, for one block.
  void (*combine)(int entries, const Real* shapes, const Real* weights, Real* out);
  /// out += left · right, where the rows of `right` and `out` have `width` entries, a multiple of
  /// `lanes`. They need no alignment.
  void (*multiply)(Matrix<Real> left, int width, const Real* right, Real* out);
  void (*factor)(const Elements<Real>&, Number<Real> shift, const Factors<Real>&);
  /// Solves in place, 2n entries a block. `ends` is scratch for count + 1 numbers.
  void (*solve)(const Elements<Real>&, const Factors<Real>&, Real* values, Number<Real>* ends);
  /// `psi`, `pi` and the scratch `work` have 2n entries a block.
  void (*stage)(const Elements<Real>&, const Stage<Real>&, Force<Real>, Real* psi, Real* pi,
                Real* work, Number<Real>* ends);
};

extern const Table<double> portable;
extern const Table<double> avx2;
extern const Table<double> avx512;
extern const Table<long double> extended;

}  // namespace rwz::kernels
