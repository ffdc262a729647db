#include "server/core/math/fourier.hpp"

#include <unsupported/Eigen/FFT>

namespace rwz {

long fast_length(long least) {
  for (long length = std::max(least, 2L);; ++length) {
    long rest = length;
    for (const int factor : {2, 3, 5, 7, 11}) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return length;
  }
}

void fourier_coefficients(std::vector<std::vector<std::complex<double>>>& series) {
  Eigen::FFT<double> transform;
  for (std::vector<std::complex<double>>& values : series) {
    std::vector<std::complex<double>> coefficients;
    transform.inv(coefficients, values);
    values = std::move(coefficients);
  }
}

}  // namespace rwz
