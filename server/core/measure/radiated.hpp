// Integrals over the waveform of an orbit that does not repeat, for m and −m together, without
// errors.
#pragma once

#include <array>
#include <complex>
#include <limits>
#include <vector>

#include "rwz/options.hpp"

namespace rwz {

inline constexpr Interval all_slices{-std::numeric_limits<double>::infinity(),
                                     std::numeric_limits<double>::infinity()};

/// ∫ c |∂tΨ|² du and ∫ c Re(i m ∂tΨ Ψ*) du. Ψ is the retarded field as it stands: on a hyperbolic
/// orbit it starts from the incoming particle's own constant, which enters the second integral.
Fluxes radiated_totals(const Orbit& orbit, const Mode& mode, const Signal& boundary,
                       const Interval& slices = all_slices);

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

/// A sharp edge of a window would spread the waves there over all frequencies. So they fade over
/// about this much retarded time, and in a way that keeps their energy; nothing is left at the
/// second distance.
inline constexpr double taper_width = 10;
inline constexpr double taper_reach = 6 * taper_width;

/// Adds to the amplitudes of a window of retarded times what lies between two slices.
void add_to_spectrum(const ModeOptions& options, const Interval& window, const Signal& boundary,
                     const Interval& slices, std::vector<SpectralAmplitudes>& amplitudes);

}  // namespace rwz
