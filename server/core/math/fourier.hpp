// The discrete Fourier transform, by Eigen's FFT.
#pragma once

#include <complex>
#include <vector>

namespace rwz {

/// The least length from `least` on that has only small prime factors, as the transform needs to be
/// fast.
long fast_length(long least);

/// Replaces the N values x_j of each series by the c_k of x_j = Σ c_k exp(−2πi jk/N).
void fourier_coefficients(std::vector<std::vector<std::complex<double>>>& series);

}  // namespace rwz
