// One spherical-harmonic mode of a field on Schwarzschild, in units G = c = M = μ = 1.
//
// With f = 1 − 2/r, its master function obeys
//     (−∂t² + ∂r*² − f U/r²) Ψ = G(t) δ(r − r_p) + F(t) δ′(r − r_p).
// Ψ is the Zerilli-Moncrief function for polar modes (gravity, l + m even), the
// Cunningham-Price-Moncrief function for axial ones (l + m odd), and r Φ_lm for a scalar field with
// □Φ = −4πρ. Negative m follows from Ψ_{l,−m} = (−1)ᵐ Ψ*_lm.
#pragma once

#include <complex>

namespace rwz {

enum class Field { gravity, scalar };
enum class Equation { polar, axial, scalar };

struct Mode {
  Field field = Field::gravity;
  int l = 2;
  int m = 2;
};

/// 2 for gravity, 0 for the scalar field.
int lowest_l(Field field);

/// Throws InvalidInput unless lowest_l ≤ l ≤ limits::max_l and |m| ≤ l.
void validate(const Mode& mode);

Equation equation_of(const Mode& mode);

/// True for scalar modes with l + m odd, which a particle on the equator does not excite.
bool vanishes(const Mode& mode);

/// The c of Ė = c |∂tΨ|² and L̇ = c Re(i m ∂tΨ Ψ*) for one m: (l+2)!/((l−2)! 64π), or 1/4π.
double flux_coefficient(const Mode& mode);

/// r h_lm / Ψ = ½ √((l+2)!/(l−2)!), times −i for an axial mode. It is 1 for the scalar field.
std::complex<double> strain_factor(const Mode& mode);

/// The Black Hole Perturbation Toolkit's master function over ours: l(l+1)/4 for polar modes,
/// −(l−1)(l+2)/2 for axial ones, 1 for the scalar field.
double toolkit_factor(const Mode& mode);

/// Y_lm(π/2, 0) and ∂θY_lm(π/2, 0), with the Condon-Shortley phase. Requires 0 ≤ m ≤ l.
long double equatorial_harmonic(int l, int m);
long double equatorial_harmonic_slope(int l, int m);

}  // namespace rwz
