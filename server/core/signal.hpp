// Local polynomial interpolation of a Signal, and the layout of its channels.
#pragma once

#include <array>
#include <complex>
#include <span>

#include "rwz/solution.hpp"

namespace rwz {

inline constexpr size_t boundary_channels = 4;
inline constexpr size_t particle_channels = 8;
inline constexpr size_t side_channels = 4;

using Channels = std::array<std::complex<double>, particle_channels>;

/// How many samples an interpolation takes from each side, on an unbound orbit.
inline constexpr int signal_margin = 8;

/// The slice on which a bound orbit's samples start, and the time of a sample on any orbit.
long double signal_origin(const Orbit& orbit);
long double sample_time(const Orbit& orbit, const Signal& signal, size_t index);

/// The channels at τ, and their derivatives in τ.
Channels signal_at(const Orbit& orbit, const Signal& signal, long double tau);
Channels signal_rate(const Orbit& orbit, const Signal& signal, long double tau);

/// exp(−imφ).
std::complex<long double> rotation(int m, long double phi);

/// A Reading from channel values and errors; either span may be empty.
Reading make_reading(const OrbitPoint& point, std::span<const Measured> boundary,
                     std::span<const Measured> particle);

}  // namespace rwz
