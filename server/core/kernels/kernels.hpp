// The inner loops of the element grid, compiled once for each instruction set and chosen at run
// time.
//
// Each SIMD lane holds one element, so every loop is scalar code on vectors, for any degree. Arrays
// are [block][entry][lane]; a complex entry is two entries, real then imaginary. An element's n
// nodes are ordered interior first, then the left end, then the right one. Eliminating the interior
// leaves a tridiagonal system for the shared ends.
//
// A `Word` is a double, or for extended precision a pair of them, which takes two entries.
//
// This header is compiled for several processors, so it must define no function.
#pragma once

namespace rwz::kernels {

template <class T>
struct Number {
  T re, im;
};

/// The number high + low, where `low` is no more than the last places of `high`.
template <class T>
struct Twofold {
  T high, low;
};

/// What belongs to a shift, and to its conjugate. One factorisation serves both.
template <class T>
struct Sides {
  Number<T> own, conjugate;
};

/// A coarse part is a whole multiple of 2^−coarse_bits times the sum of its row's magnitudes,
/// rounded up to a power of two. Its products with a vector that is cut likewise then add up
/// exactly.
inline constexpr int coarse_bits = 24;

struct Elements {
  int n, count, blocks;
  const double* mass;       ///< n entries a block
  const double* stiffness;  ///< n² entries a block
  const double* drift;      ///< n² entries a block
  /// Extended precision only, with twice as many entries: the mass as Twofold numbers, and each
  /// entry of a matrix as a coarse part and the rest.
  const double *wide_mass, *cut_stiffness, *cut_drift;
};

/// The LU factors of shift² M − shift B + K, in double precision.
struct Factors {
  double* interior;      ///< 2n² entries a block
  Number<double>* ends;  ///< 3(count + 1): multiplier, inverse pivot and upper entry of each end
};

/// Two Hermite stages that start from one state. With
///     y = (shift² M − shift B + K)⁻¹ (shift M Π − K Ψ + f)
/// for the shift and for its conjugate, each adds gain·y to Ψ and gain·(shift·y − Π) to Π.
template <class Word>
struct StagePair {
  Number<Word> shift;
  Sides<Word> gains;
  Factors factors;
};

/// A force on each side, at the nodes of one element in ascending order.
template <class Word>
struct Force {
  int element;
  const Sides<Word>* values;  ///< null for none
};

/// Scratch space has this many entries for each of a block's n nodes.
template <class Word>
inline constexpr int scratch_entries = sizeof(Word) == sizeof(double) ? 4 : 26;

/// A plain matrix, each row of which is `stride` after the one before.
template <class Word>
struct Matrix {
  Word* entries;
  int stride;
};

/// The rows of a right-hand factor and of a product are read and written in whole multiples of the
/// lanes, which this many always are. They need no alignment.
inline constexpr int most_lanes = 8;

template <class Word>
struct Operations {
  /// out += sign · left · right, for a product of `rows` by `width`.
  void (*multiply)(int rows, int inner, int width, double sign, Matrix<const Word> left,
                   Matrix<const Word> right, Matrix<Word> out);
  /// Row i of `out` becomes Σ_j xᵢʲ · (row j of `terms`), for j < count.
  void (*evaluate)(int rows, int count, int width, const Word* x, Matrix<const Word> terms,
                   Matrix<Word> out);
  /// `boundary` gets Ψ + y at the first node and at the last. `psi` and `pi` have n complex Words a
  /// block.
  void (*advance)(const Elements&, const StagePair<Word>&, Force<Word>, double* psi, double* pi,
                  double* scratch, Sides<Word>* boundary);
  /// Sets `psi` to (shift² M − shift B + K)⁻¹ f, for the pair's own shift.
  void (*respond)(const Elements&, const StagePair<Word>&, Force<Word>, double* psi,
                  double* scratch);
};

struct Table {
  const char* name;
  int lanes;
  /// out[entry] = Σ_k weights[k] · shapes[k][entry], over four k, for one block.
  void (*combine)(int entries, const double* shapes, const double* weights, double* out);
  void (*factor)(const Elements&, Number<double> shift, const Factors&);
  Operations<double> standard;
  Operations<Twofold<double>> extended;
};

extern const Table portable;
extern const Table avx2;
extern const Table avx512;
extern const Table neon;

}  // namespace rwz::kernels
