// Integrals over an unbound orbit's whole waveform, for m and −m together, without errors.
#pragma once

#include <array>
#include <complex>
#include <vector>

#include "rwz/options.hpp"

namespace rwz {

/// ∫ c |∂tΨ|² du and ∫ c Re(i m ∂tΨ Ψ*) du. Ψ is the retarded field as it stands: on a hyperbolic
/// orbit it starts from the incoming particle's own constant, which enters the second integral.
Fluxes radiated_totals(const Orbit& orbit, const Mode& mode, const Signal& boundary);

/// As `error`s: bounds on those totals for the difference of two signals, over the times that both
/// cover. If the two are unrelated noises, that is more than the totals of either.
Fluxes radiated_difference(const Orbit& orbit, const Mode& mode, const Signal& other,
                           const Signal& boundary);

/// Roughly the totals of what changes from sample to sample without a pattern.
Fluxes radiated_noise(const Orbit& orbit, const Mode& mode, const Signal& boundary);

/// F(ω) and F(−ω), scaled so that dE/dω is the sum of their squares.
using SpectralAmplitudes = std::array<std::complex<double>, 2>;

/// dE/dω = (c/2π)(|F(ω)|² + |F(−ω)|²) at infinity, with F = ∫ ∂tΨ exp(iωu) du, for each ω ≥ 0 of
/// the options' sampling. Beyond |τ| = `quiet` the signal must vary only on the scale of |τ|
/// itself.
std::vector<SpectralAmplitudes> energy_spectrum(const ModeOptions& options, const Signal& boundary,
                                                double quiet, const Monitor& monitor);

}  // namespace rwz
