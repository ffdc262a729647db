// The few dense operations that the core needs. They keep Eigen in one source file.
#pragma once

#include <complex>
#include <cstdint>
#include <vector>

namespace rwz {

template <class T>
using Columns = std::vector<std::vector<T>>;

/// The x that minimises |Σ x_k columns[k] − target|. For double and std::complex<double>.
template <class T>
std::vector<T> least_squares(const Columns<T>& columns, const std::vector<T>& target);

/// matrixᵖᵒʷᵉʳ · vector, by repeated squaring.
template <class Real>
std::vector<std::complex<Real>> apply_power(const Columns<Real>& matrix, std::int64_t power,
                                            const std::vector<std::complex<Real>>& vector);

/// One term amplitude·factorⁿ of a sum of exponentials.
struct Exponential {
  std::complex<double> factor, amplitude;
};

/// The matrix pencil method (Y. Hua and T. K. Sarkar, IEEE Trans. ASSP 38 (1990) 814), keeping the
/// singular values above `noise` times the largest.
std::vector<Exponential> fit_exponentials(const std::vector<double>& samples, double noise);

}  // namespace rwz
