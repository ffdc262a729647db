// A pair of Hermite stages in extended precision, at the speed of vectors of doubles.
//
// The solve stays in double precision, and is repeated for what its first answer leaves of the
// right-hand side. Only that remainder needs more digits. A matrix and a vector are each cut into a
// coarse part and the rest, so that the product of the coarse parts is exact and the rounding of
// the others is 2²⁴ times smaller than usual (K. Ozaki et al., Numer. Algorithms 59 (2012) 95).
#pragma once

#include "server/core/kernels/stages.hpp"

namespace rwz::kernels {
namespace {  // NOLINT(google-build-namespaces,cert-dcl59-cpp)

using WideEntry = Number<WidePack>;
using WideValues = Sides<WidePack>;

inline WideEntry widened(Entry z) { return {{z.re, Pack{}}, {z.im, Pack{}}}; }
inline Entry rounded(WideEntry z) { return {z.re.high + z.re.low, z.im.high + z.im.low}; }

struct CutEntry {
  Entry coarse, rest, whole;
};

// Adding and taking away a far larger number leaves the coarse part.
template <class Vector>
void cut(long n, Vector vector, CutEntry* out) {
  const auto size = [](Pack x) { return x < 0 ? -x : x; };
  Pack sum{};
  for (long j = 0; j < n; ++j) sum += size(vector(j).re.high) + size(vector(j).im.high);
  const Pack large = sum * static_cast<double>(1L << (52 - coarse_bits));
  for (long j = 0; j < n; ++j) {
    const WideEntry value = vector(j);
    const Entry whole{value.re.high, value.im.high};
    const Entry coarse = (whole + Entry{large, large}) - Entry{large, large};
    out[j] = {coarse, (whole - coarse) + Entry{value.re.low, value.im.low}, whole};
  }
}

// One row of a cut matrix times a cut vector.
struct RowProduct {
  Entry exact, small;

  void add(WidePack entry, const CutEntry& value) {
    exact = exact + value.coarse * entry.high;
    small = small + value.rest * entry.high + value.whole * entry.low;
  }
  [[nodiscard]] WideEntry sum() const {
    return tidy(WideEntry{{exact.re, small.re}, {exact.im, small.im}});
  }
};

class Refinement {
 public:
  Refinement(const Elements& elements, const StagePair<Wide>& pair, double* scratch)
      : elements_(elements),
        pair_(pair),
        n_(elements.n),
        size_(elements.blocks * n_),
        remainders_(as<WideValues>(scratch)),
        solutions_(remainders_ + size_),
        values_(reinterpret_cast<Values*>(solutions_ + size_)),
        cut_(reinterpret_cast<CutEntry*>(values_ + size_)) {}

  void advance(Force<Wide> force, WideEntry* psi, WideEntry* pi, Sides<Wide>* boundary) {
    for (long block = 0; block < elements_.blocks; ++block) {
      cut(
          n_, [&](long j) { return psi[block * n_ + j]; }, cut_);
      in_groups<2>(block * n_, (block + 1) * n_, [&]<int Rows>(long i) {
        const WidePack* stiffness = as<WidePack>(elements_.cut_stiffness) + i * n_;
        RowProduct pushes[Rows];
        for (RowProduct& push : pushes) push = RowProduct{};
        for (long j = 0; j < n_; ++j) {
          for (long r = 0; r < Rows; ++r) pushes[r].add(stiffness[r * n_ + j], cut_[j]);
        }
        for (long r = 0; r < Rows; ++r) {
          const WideEntry push = pushes[r].sum();
          remainders_[i + r] =
              right_hand_sides(spread(pair_.shift), pi[i + r] * mass(i + r), {-push.re, -push.im});
        }
      });
      add_force(force, block, n_, remainders_ + block * n_);
    }
    refine(2);
    for (long block = 0; block < elements_.blocks; ++block) {
      update(elements_, pair_, block, solutions_ + block * n_, psi + block * n_, pi + block * n_,
             boundary);
    }
  }

  // A shift on the imaginary axis is less well conditioned than a stage's.
  void respond(Force<Wide> force, WideEntry* psi) {
    for (long i = 0; i < size_; ++i) remainders_[i] = WideValues{};
    for (long block = 0; block < elements_.blocks; ++block)
      add_force(force, block, n_, remainders_ + block * n_);
    refine(3);
    for (long i = 0; i < size_; ++i) psi[i] = tidy(solutions_[i].own);
  }

 private:
  [[nodiscard]] WidePack mass(long i) const { return as<WidePack>(elements_.wide_mass)[i]; }

  void refine(int passes) {
    const auto load = [&](long block) {
      for (long i = block * n_; i < (block + 1) * n_; ++i)
        values_[i] = {rounded(remainders_[i].own), rounded(remainders_[i].conjugate)};
    };
    for (int pass = 0; pass < passes; ++pass) {
      join_ends();
      solve(elements_, pair_.factors, values_, load, [&](long block) {
        for (long i = block * n_; i < (block + 1) * n_; ++i) {
          const WideValues found{widened(values_[i].own), widened(values_[i].conjugate)};
          solutions_[i] = pass == 0 ? found : solutions_[i] + found;
        }
        if (pass + 1 == passes) return;
        subtract(block, spread(pair_.shift), &Values::own, &WideValues::own);
        subtract(block, conj(spread(pair_.shift)), &Values::conjugate, &WideValues::conjugate);
      });
    }
  }

  // The two elements' parts of an end's remainder nearly cancel, so they are added before they are
  // rounded.
  void join_ends() {
    for (long e = 1; e < elements_.count; ++e) {
      WideValues& before = remainders_[(e - 1) / lanes * n_ + n_ - 1];
      WideValues& after = remainders_[e / lanes * n_ + n_ - 2];
      set_lane(after, e % lanes, lane_of(after, e % lanes) + lane_of(before, (e - 1) % lanes));
      set_lane(before, (e - 1) % lanes, Sides<Wide>{});
    }
  }

  // Takes (shift² M − shift B + K) y from a block's remainders, on one side.
  void subtract(long block, WideEntry shift, Entry Values::*side,
                WideEntry WideValues::*wide_side) {
    cut(
        n_, [&](long j) { return widened(values_[block * n_ + j].*side); }, cut_);
    const WideEntry square = tidy(shift * shift);
    for (long i = block * n_; i < (block + 1) * n_; ++i) {
      RowProduct stiffness{};
      RowProduct drift{};
      for (long j = 0; j < n_; ++j) {
        stiffness.add(as<WidePack>(elements_.cut_stiffness)[i * n_ + j], cut_[j]);
        drift.add(as<WidePack>(elements_.cut_drift)[i * n_ + j], cut_[j]);
      }
      WideEntry& remainder = remainders_[i].*wide_side;
      remainder = less_product(plus_product(remainder - stiffness.sum(), shift, drift.sum()),
                               square, widened(values_[i].*side) * mass(i));
    }
  }

  const Elements& elements_;
  const StagePair<Wide>& pair_;
  long n_, size_;
  WideValues *remainders_, *solutions_;
  Values* values_;
  CutEntry* cut_;
};

[[gnu::flatten]] inline void advance(const Elements& elements, const StagePair<Wide>& pair,
                                     Force<Wide> force, double* psi, double* pi, double* scratch,
                                     Sides<Wide>* boundary) {
  Refinement(elements, pair, scratch)
      .advance(force, as<WideEntry>(psi), as<WideEntry>(pi), boundary);
}

inline void respond(const Elements& elements, const StagePair<Wide>& pair, Force<Wide> force,
                    double* psi, double* scratch) {
  Refinement(elements, pair, scratch).respond(force, as<WideEntry>(psi));
}

}  // namespace
}  // namespace rwz::kernels
