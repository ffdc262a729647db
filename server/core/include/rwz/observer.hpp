// From modes to what a distant detector sees.
#pragma once

#include <complex>

namespace rwz {

/// ₋₂Y_lm(θ, φ), with ₋₂Y_22 = √(5/64π) (1 + cos θ)² exp(2iφ). Then h₊ − i h× = Σ h_lm ₋₂Y_lm, for
/// the polarisation axes θ̂ and φ̂. Requires l ≥ 2 and |m| ≤ l.
std::complex<double> strain_harmonic(int l, int m, double theta, double phi);

/// GM/c³ of the Sun in seconds, from the nominal GM of IAU 2015 Resolution B3.
inline constexpr double solar_mass_seconds =
    1.3271244e20 / (299792458.0 * 299792458.0 * 299792458.0);

/// A megaparsec in light seconds, from the parsec of IAU 2015 Resolution B2.
inline constexpr double megaparsec_seconds = 3.0856775814913673e22 / 299792458.0;

}  // namespace rwz
