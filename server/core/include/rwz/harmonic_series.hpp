// A mode of a bound orbit as a sum over its frequencies ω = mΩ_φ + nΩ_r:
//     Ψ = Σ_n a_n exp(−iωu) at infinity,    Ψ = Σ_n b_n exp(−iωv) at the horizon.
//
// The amplitudes are the Fourier coefficients of the mode's waveform over a radial period. None can
// be more wrong than that waveform is at its worst, which gives their errors.
#pragma once

#include <complex>
#include <optional>
#include <vector>

#include "rwz/options.hpp"

namespace rwz {

struct Harmonic {
  int n = 0;
  double frequency = 0;
  Measured infinity, horizon;
  Fluxes fluxes;  ///< of (m, n) and (−m, −n) together, unless m = 0; so they sum to the mode's
};

struct HarmonicSpan {
  int first = 0, last = 0;
};

struct HarmonicSeries {
  std::vector<Harmonic> harmonics;  ///< for each n in turn
  double remainder = 0;             ///< the most that the others add to Ψ at infinity
};

/// From the solution for Goal::waveform, of (l, |m|) on the unshifted orbit. `options` are those of
/// that solution, but may have the shifted orbit and either sign of m. Without a span, what is left
/// out at either boundary is within half of the tolerance.
HarmonicSeries harmonic_series(const ModeOptions& options, const ModeSolution& solution,
                               const std::optional<HarmonicSpan>& span = {});

/// The Teukolsky amplitudes over a_n and b_n. With Δ = r² − 2r and D = (l+2)!/(l−2)!,
///     r⁴ψ₄ = Σ Z_∞ r³ ₋₂Y_lm exp(−iωu) far out,    r⁴ψ₄ = Σ Z_H Δ² ₋₂Y_lm exp(−iωv) at the
///     horizon, Z_∞ = ½ω² s a_n,    Z_H = −s (D ± 12iω) b_n / (128 (1 − 2iω)(1 − 4iω)),
/// where s is strain_factor(), and the upper sign is for polar modes. The scalar field has Φ itself
/// in place of r⁴ψ₄: Z_∞ = a_n, and Z_H = b_n/2.
struct TeukolskyFactors {
  std::complex<double> infinity, horizon;
};
TeukolskyFactors teukolsky_factors(const Mode& mode, double frequency);

}  // namespace rwz
