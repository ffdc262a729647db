// LU factors of a complex band matrix, with partial pivoting. Eigen has no banded solver, and its
// sparse one is several times slower on these narrow bands.
#pragma once

#include <algorithm>
#include <complex>
#include <utility>
#include <vector>

namespace rwz {

template <class Real>
class BandFactors {
 public:
  using Complex = std::complex<Real>;

  /// entry(i, j) is asked for every |i − j| ≤ band.
  template <class Entry>
  BandFactors(int size, int band, Entry entry) : size_(size) {
    const int width = 3 * band + 1;  // pivoting fills one more band above
    std::vector<Complex> matrix(static_cast<size_t>(size) * width);
    const auto at = [&](int i, int j) -> Complex& { return matrix[i * width + j - i + band]; };
    for (int i = 0; i < size; ++i) {
      for (int j = std::max(0, i - band); j < std::min(size, i + band + 1); ++j) {
        at(i, j) = entry(i, j);
      }
    }
    for (int k = 0; k < size; ++k) {
      const int rows = std::min(size, k + band + 1);
      const int columns = std::min(size, k + 2 * band + 1);
      int pivot = k;
      for (int i = k + 1; i < rows; ++i) {
        if (std::norm(at(i, k)) > std::norm(at(pivot, k))) pivot = i;
      }
      for (int j = k; j < columns; ++j) std::swap(at(k, j), at(pivot, j));
      const Complex inverse = Real(1) / at(k, k);
      for (int i = k + 1; i < rows; ++i) {
        const Complex multiplier = at(i, k) * inverse;
        if (multiplier == Complex(0)) continue;
        lower_.push_back({i, multiplier});
        for (int j = k + 1; j < columns; ++j) at(i, j) -= multiplier * at(k, j);
      }
      for (int j = columns - 1; j > k; --j) {
        if (at(k, j) != Complex(0)) upper_.push_back({j, at(k, j)});
      }
      steps_.push_back({pivot, lower_.size(), upper_.size(), inverse});
    }
  }

  void solve(std::vector<Complex>& values) const {
    size_t next = 0;
    for (int k = 0; k < size_; ++k) {
      const Complex value = std::exchange(values[steps_[k].pivot], values[k]);
      values[k] = value;
      for (; next < steps_[k].lower_end; ++next) {
        values[lower_[next].index] -= lower_[next].value * value;
      }
    }
    for (int k = size_ - 1; k >= 0; --k) {
      Complex value = values[k];
      for (next = k > 0 ? steps_[k - 1].upper_end : 0; next < steps_[k].upper_end; ++next) {
        value -= upper_[next].value * values[upper_[next].index];
      }
      values[k] = value * steps_[k].inverse;
    }
  }

 private:
  struct Nonzero {
    int index;
    Complex value;
  };
  struct Elimination {
    int pivot;
    size_t lower_end, upper_end;
    Complex inverse;
  };

  int size_;
  std::vector<Nonzero> lower_, upper_;
  std::vector<Elimination> steps_;
};

}  // namespace rwz
