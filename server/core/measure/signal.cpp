#include "server/core/measure/signal.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "server/core/kernels/dispatch.hpp"
#include "server/core/math/fornberg.hpp"
#include "server/core/math/unit_phase.hpp"

namespace rwz {
namespace {

// Even spacing bears a much wider stencil than spacing that doubles.
constexpr long periodic_margin = 20;

// The channels and their first Count − 1 derivatives.
template <int Count>
std::array<Channels, Count> interpolate(const Orbit& orbit, const Signal& signal, long double tau) {
  const auto samples = static_cast<long>(signal.samples());
  const size_t channels = signal.channels();
  std::array<Channels, Count> result{};
  if (samples == 1) {
    std::copy_n(signal.values.begin(), channels, result[0].begin());
    return result;
  }
  std::vector<double> offsets;
  offsets.reserve(2 * periodic_margin);
  long first = 0;
  if (signal.tau.empty()) {
    const Extended step = orbit.tau_period() / samples;
    const Extended place = (tau - orbit.course().period_start) / step;
    first = static_cast<long>(static_cast<double>(floor(place))) + 1 - periodic_margin;
    for (long k = first; k < first + 2 * periodic_margin; ++k) {
      offsets.push_back(static_cast<double>((k - place) * step));
    }
    first = first % samples + samples;
  } else {
    const Extended now = tau;
    const long count = std::min(2L * signal_margin, samples);
    const long next =
        std::upper_bound(signal.tau.begin(), signal.tau.end(), now) - signal.tau.begin();
    first = std::clamp(next - signal_margin, 0L, samples - count);
    for (long k = first; k < first + count; ++k) {
      offsets.push_back(static_cast<double>(signal.tau[k] - now));
    }
  }
  first %= samples;
  for (const auto& weights : fornberg_weights<Count, double>(offsets, 0)) {
    const std::complex<double>* values = &signal.values[first * channels];
    for (int k = 0; k < Count; ++k) {
      for (size_t c = 0; c < channels; ++c) result[k][c] += values[c] * weights[k];
    }
    if (++first == samples) first = 0;
  }
  return result;
}

}  // namespace

std::vector<Measured> measure(const Orbit& orbit, int m, const Signal& signal,
                              const OrbitPoint& point) {
  std::vector<Measured> result;
  if (signal.samples() == 0) return result;
  const Channels values = signal_at(orbit, signal, point.tau);
  const long double phi = turns_with_particle(orbit) ? point.phi : orbit.course().shift.phi;
  const std::complex<double> turn(phi != 0 ? rotation(m, phi) : 1);
  // The frequencies are good to a few units of long double's last place, and that adds up.
  const auto drift =
      static_cast<double>(30 * kernels::last_place<Extended> * (m + 1) * std::abs(phi));
  for (size_t c = 0; c < signal.channels(); ++c) {
    result.push_back({values[c] * turn, signal.errors[c] + drift * std::abs(values[c])});
  }
  return result;
}

long double sample_time(const Orbit& orbit, const Signal& signal, size_t index) {
  if (!signal.tau.empty()) return signal.tau[index];
  return orbit.course().period_start +
         (index == 0 ? 0 : orbit.tau_period() * index / signal.samples());
}

Channels signal_at(const Orbit& orbit, const Signal& signal, long double tau) {
  return interpolate<1>(orbit, signal, tau)[0];
}

Channels signal_rate(const Orbit& orbit, const Signal& signal, long double tau) {
  return interpolate<2>(orbit, signal, tau)[1];
}

std::array<Channels, 2> signal_and_rate(const Orbit& orbit, const Signal& signal, long double tau) {
  return interpolate<2>(orbit, signal, tau);
}

std::vector<double> channel_sizes(const Signal& signal) {
  std::vector<double> sizes(signal.channels());
  for (size_t i = 0; i < signal.values.size(); ++i) {
    double& size = sizes[i % sizes.size()];
    size = std::max(size, std::abs(signal.values[i]));
  }
  return sizes;
}

std::complex<long double> rotation(int m, long double phi) {
  return std::complex<long double>(unit_phase(-m * phi));
}

std::array<Measured*, boundary_channels + particle_channels> members(Reading& reading) {
  Limits& inner = reading.inner;
  Limits& outer = reading.outer;
  return {&reading.infinity.psi,
          &reading.infinity.dt,
          &reading.horizon.psi,
          &reading.horizon.dt,
          &inner.psi,
          &inner.dt,
          &inner.dr,
          &inner.drr,
          &outer.psi,
          &outer.dt,
          &outer.dr,
          &outer.drr};
}

Reading make_reading(const OrbitPoint& point, std::span<const Measured> boundary,
                     std::span<const Measured> particle) {
  Reading reading;
  reading.tau = static_cast<double>(point.tau);
  const auto slots = members(reading);
  for (size_t c = 0; c < boundary.size(); ++c) *slots[c] = boundary[c];
  reading.has_particle = !particle.empty();
  if (!reading.has_particle) return reading;
  reading.t = static_cast<double>(point.time());
  reading.r = static_cast<double>(point.radius());
  reading.phi = static_cast<double>(point.phi) + 0.0;
  const auto lever = static_cast<double>(point.radius() - 2);  // r f
  const std::array<double, side_channels> scale{1, 1, lever, lever * lever};
  for (size_t c = 0; c < particle.size(); ++c) {
    const double divisor = scale[c % side_channels];
    *slots[boundary_channels + c] = {particle[c].value / divisor, particle[c].error / divisor};
  }
  return reading;
}

Reading read(const Orbit& orbit, const Mode& mode, const ModeSolution& solution,
             const OrbitPoint& point) {
  if (const auto& pieces = solution.pieces; !pieces.empty()) {
    const auto piece =
        std::partition_point(pieces.begin(), pieces.end() - 1,
                             [&](const ModeSolution& own) { return own.slices.to < point.tau; });
    return read(orbit, mode, *piece, point);
  }
  const int m = std::abs(mode.m);
  const bool outside = point.radius() >= min_plunge_radius;
  Reading reading =
      make_reading(point, measure(orbit, m, solution.boundary, point),
                   outside ? measure(orbit, m, solution.particle, point) : std::vector<Measured>());
  reading.has_horizon = !orbit.course().falls_in;
  return mode.m < 0 ? mirrored(reading, m) : reading;
}

Measured mirrored(Measured value, int m) {
  return {std::conj(value.value) * (m % 2 == 0 ? 1.0 : -1.0), value.error};
}

Reading mirrored(Reading reading, int m) {
  for (Measured* member : members(reading)) *member = mirrored(*member, m);
  return reading;
}

Fluxes instantaneous_fluxes(const Mode& mode, const Reading& reading) {
  const double c = flux_coefficient(mode);
  const auto product_error = [](const Measured& a, const Measured& b) {
    return std::abs(a.value) * b.error + (std::abs(b.value) + b.error) * a.error;
  };
  const auto energy = [&](const BoundaryValues& at) {
    return Estimate{c * std::norm(at.dt.value), c * product_error(at.dt, at.dt)};
  };
  const auto momentum = [&](const BoundaryValues& at) {
    return Estimate{-c * mode.m * (at.dt.value * std::conj(at.psi.value)).imag(),
                    c * std::abs(mode.m) * product_error(at.dt, at.psi)};
  };
  return {energy(reading.infinity), energy(reading.horizon), momentum(reading.infinity),
          momentum(reading.horizon)};
}

}  // namespace rwz
