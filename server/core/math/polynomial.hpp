// Polynomials with complex coefficients, in any precision. Coefficients run from the constant up.
#pragma once

#include <complex>
#include <vector>

namespace rwz {

template <class Complex>
Complex polynomial_value(const std::vector<Complex>& coefficients, Complex x) {
  Complex sum(0);
  for (auto term = coefficients.rbegin(); term != coefficients.rend(); ++term)
    sum = sum * x + *term;
  return sum;
}

/// All roots, by the Durand-Kerner iteration, which unlike Eigen's solver also runs in quadruple
/// precision. Requires simple roots and a nonzero leading coefficient.
template <class Real>
std::vector<std::complex<Real>> polynomial_roots(
    const std::vector<std::complex<Real>>& coefficients) {
  using Complex = std::complex<Real>;
  const auto size_squared = [](Complex z) { return z.real() * z.real() + z.imag() * z.imag(); };
  std::vector<Complex> roots;
  for (Complex guess(3, 4); roots.size() + 1 < coefficients.size(); guess *= Complex(0.5, 1)) {
    roots.push_back(guess);
  }
  // Convergence is quadratic, so two passes beyond 1e-10 reach any precision in use.
  for (int pass = 0, settled = 0; pass < 1000 && settled < 3; ++pass) {
    bool moved = false;
    for (Complex& root : roots) {
      Complex slope = coefficients.back();
      for (const Complex& other : roots) {
        if (&other != &root) slope *= root - other;
      }
      const Complex change =
          polynomial_value(coefficients, root) * std::conj(slope) / size_squared(slope);
      root -= change;
      moved = moved || size_squared(change) > Real(1e-20) * size_squared(root);
    }
    settled = moved ? 0 : settled + 1;
  }
  return roots;
}

}  // namespace rwz
