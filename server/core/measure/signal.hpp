// Local polynomial interpolation of a Signal, and the layout of its channels.
#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

#include "rwz/solution.hpp"

namespace rwz {

inline constexpr size_t boundary_channels = 4;
inline constexpr size_t particle_channels = 8;
inline constexpr size_t side_channels = 4;

using Channels = std::array<std::complex<double>, particle_channels>;

/// How many samples an interpolation takes from each side, on an unbound orbit.
inline constexpr int signal_margin = 8;

/// Whether the samples are multiplied by exp(imφ), which makes them repeat with the orbit.
inline bool turns_with_particle(const Orbit& orbit) { return orbit.course().repeats(); }

/// The slice of one sample.
long double sample_time(const Orbit& orbit, const Signal& signal, size_t index);

/// The channels at τ, and their derivatives in τ.
Channels signal_at(const Orbit& orbit, const Signal& signal, long double tau);
Channels signal_rate(const Orbit& orbit, const Signal& signal, long double tau);
std::array<Channels, 2> signal_and_rate(const Orbit& orbit, const Signal& signal, long double tau);

/// The channels of a mode with m ≥ 0 on the slice of `point`, of which only τ and φ are used.
std::vector<Measured> measure(const Orbit& orbit, int m, const Signal& signal,
                              const OrbitPoint& point);

/// The largest magnitude in each channel.
std::vector<double> channel_sizes(const Signal& signal);

/// exp(−imφ).
std::complex<long double> rotation(int m, long double phi);

/// A Reading from channel values and errors; either span may be empty.
Reading make_reading(const OrbitPoint& point, std::span<const Measured> boundary,
                     std::span<const Measured> particle);

}  // namespace rwz
