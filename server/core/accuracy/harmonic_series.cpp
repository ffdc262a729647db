#include "rwz/harmonic_series.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "server/core/accuracy/error_estimate.hpp"
#include "server/core/accuracy/signal_criterion.hpp"
#include "server/core/math/fourier.hpp"
#include "server/core/math/unit_phase.hpp"
#include "server/core/measure/signal.hpp"

namespace rwz {
namespace {

// The signal is stored as it turns with the particle. Turning it back spreads its harmonics over
// the rates of φ, and the transform covers this many times that. Measure on l = m = 30 at e = 0.9.
constexpr double band_margin = 1.5;
// Each try at the span takes in harmonics that are this many times fainter.
constexpr double span_stride = 3;

// The harmonics of a mode with m ≥ 0, on an orbit with no shift.
class Transform {
 public:
  Transform(const Orbit& orbit, int m, const Signal& signal)
      : course_(orbit.course()), m_(m), errors_(signal.errors) {
    const auto [first, count] = band(orbit, signal.samples());
    first_ = first;
    std::vector<std::vector<std::complex<double>>> series(boundary_channels);
    for (long k = 0; k < count; ++k) {
      const OrbitPoint point = orbit.at(course_.period * k / count);
      const std::complex<double> back(
          rotation(m, point.phi - 4 * point.tau * course_.azimuthal_frequency));
      const Channels values = signal_at(orbit, signal, point.tau);
      for (size_t c = 0; c < boundary_channels; ++c) series[c].push_back(values[c] * back);
    }
    if (count > 1) fourier_coefficients(series);
    for (long n = first; n < first + count; ++n) {
      const long k = (n % count + count) % count;
      for (size_t c = 0; c < boundary_channels; ++c) channels_.at(c).push_back(series[c][k]);
    }
  }

  [[nodiscard]] long double frequency(long n) const {
    return m_ * course_.azimuthal_frequency + n * course_.radial_frequency;
  }

  // Of exp(−iωu), at infinity for the channel 0 and at the horizon for 2. At a high frequency ∂tΨ
  // gives it better than Ψ does.
  [[nodiscard]] Measured amplitude(size_t channel, long n) const {
    if (course_.steady() && n != 0) return {};
    const auto omega = static_cast<double>(frequency(n));
    const bool from_rate = errors_[channel + 1] < errors_[channel] * std::abs(omega);
    const size_t c = from_rate ? channel + 1 : channel;
    const std::complex<double> value = n >= first_ && n < end() ? channels_.at(c)[n - first_] : 0;
    if (!from_rate) return {value, errors_[c]};
    return {value * std::complex(0.0, 1 / omega), errors_[c] / std::abs(omega)};
  }

  // The largest sum of the harmonics outside a span.
  [[nodiscard]] double remainder(size_t channel, const HarmonicSpan& span) const {
    // Twice the samples that they need miss the true peak by less than this.
    constexpr double between_samples = 1.42;
    std::vector<std::vector<std::complex<double>>> rest(1);
    for (long n = first_; n < end(); ++n)
      rest[0].push_back(n < span.first || n > span.last ? amplitude(channel, n).value : 0);
    rest[0].resize(2 * rest[0].size());
    fourier_coefficients(rest);
    double largest = 0;
    for (const std::complex<double>& value : rest[0]) largest = std::max(largest, std::norm(value));
    return between_samples * std::sqrt(largest) * static_cast<double>(rest[0].size());
  }

  // About the shortest span that leaves no more than this at a boundary; nothing if all do.
  [[nodiscard]] std::optional<HarmonicSpan> span_for(size_t channel, double allowed) const {
    for (double least = allowed;; least /= span_stride) {
      HarmonicSpan span{static_cast<int>(end()), static_cast<int>(first_) - 1};
      for (auto n = static_cast<int>(first_); n < end(); ++n) {
        if (std::abs(amplitude(channel, n).value) > least)
          span = {std::min(span.first, n), std::max(span.last, n)};
      }
      if (remainder(channel, span) <= allowed)
        return span.first <= span.last ? std::optional(span) : std::nullopt;
    }
  }

 private:
  [[nodiscard]] long end() const { return first_ + std::ssize(channels_[0]); }

  // The first n and the number of them.
  [[nodiscard]] std::array<long, 2> band(const Orbit& orbit, size_t samples) const {
    if (course_.steady()) return {0, 1};
    const auto harmonic_at = [&](long double r) {
      const long double rate = orbit.angular_momentum() / orbit.energy() * (r - 2) / (r * r * r);
      return m_ * (rate - course_.azimuthal_frequency) / course_.radial_frequency;
    };
    const long double near = harmonic_at(course_.innermost);
    const long double far = harmonic_at(course_.outermost);
    const long count = fast_length(static_cast<long>(samples) +
                                   std::lround(band_margin * std::abs(near - far)) + 1);
    return {std::lround((near + far) / 2) - count / 2, count};
  }

  Course course_;
  int m_;
  std::vector<double> errors_;
  long first_ = 0;
  std::array<std::vector<std::complex<double>>, boundary_channels> channels_;
};

HarmonicSpan needed_span(const ModeOptions& options, const ModeSolution& solution,
                         const Transform& transform) {
  const std::vector<double> allowed = channel_allowance(options, solution);
  std::optional<HarmonicSpan> whole;
  for (const size_t c : {0, 2}) {
    const auto own = transform.span_for(c, std::max(allowed[c], solution.boundary.errors[c]) / 2);
    if (!own) continue;
    const HarmonicSpan other = whole.value_or(*own);
    whole = {std::min(own->first, other.first), std::max(own->last, other.last)};
  }
  const HarmonicSpan span = whole.value_or(HarmonicSpan{});
  // For m = 0 each n has its mirror image.
  const int widest = std::max(-span.first, span.last);
  return options.mode.m == 0 ? HarmonicSpan{-widest, widest} : span;
}

Fluxes harmonic_fluxes(const Mode& mode, const Harmonic& harmonic) {
  const double action = flux_coefficient(mode) * (mode.m == 0 ? 1 : 2) * harmonic.frequency;
  Fluxes fluxes;
  for (size_t k = 0; k < flux_members.size(); ++k) {
    const Measured& wave = k % 2 == 0 ? harmonic.infinity : harmonic.horizon;
    const double factor = action * (k < 2 ? harmonic.frequency : mode.m);
    const double size = std::abs(wave.value);
    Estimate& flux = fluxes.*flux_members.at(k);
    flux = {factor * size * size, std::abs(factor) * (2 * size + wave.error) * wave.error};
    hide_noise(flux);
  }
  return fluxes;
}

HarmonicSpan reversed(const HarmonicSpan& span) { return {-span.last, -span.first}; }

}  // namespace

HarmonicSeries harmonic_series(const ModeOptions& options, const ModeSolution& solution,
                               const std::optional<HarmonicSpan>& span) {
  const Mode& mode = options.mode;
  const int m = std::abs(mode.m);
  const int sign = mode.m < 0 ? -1 : 1;
  const Shift& shift = options.orbit.course().shift;
  const Transform transform(options.orbit.unshifted(), m, solution.boundary);
  const HarmonicSpan own = !span      ? needed_span(options, solution, transform)
                           : sign < 0 ? reversed(*span)
                                      : *span;
  HarmonicSeries series{{}, transform.remainder(0, own)};
  for (int n = own.first; n <= own.last; ++n) {
    const long double omega = transform.frequency(n);
    const long double phase = -4 * omega * shift.tau - m * shift.phi;
    Harmonic harmonic{sign * n,
                      static_cast<double>(sign * omega) + 0.0,
                      transform.amplitude(0, n),
                      transform.amplitude(2, n),
                      {}};
    harmonic.infinity.value *= std::complex<double>(unit_phase(phase));
    harmonic.horizon.value *= std::complex<double>(unit_phase(phase + 4 * omega));  // v = u + 4
    for (Measured* wave : {&harmonic.infinity, &harmonic.horizon}) {
      wave->error += 2 * std::numeric_limits<double>::epsilon() * std::abs(wave->value);
      if (sign < 0) *wave = mirrored(*wave, m);
    }
    harmonic.fluxes = harmonic_fluxes(mode, harmonic);
    series.harmonics.push_back(harmonic);
  }
  if (sign < 0) std::ranges::reverse(series.harmonics);
  return series;
}

TeukolskyFactors teukolsky_factors(const Mode& mode, double frequency) {
  if (mode.field == Field::scalar) return {1, 0.5};
  const std::complex<double> strain = strain_factor(mode);
  const std::complex<double> turn(0, frequency);
  const double parity = equation_of(mode) == Equation::polar ? 1 : -1;
  return {strain * frequency * frequency / 2.0,
          -strain * (4 * std::norm(strain) + 12 * parity * turn) /
              (128.0 * (1.0 - 2.0 * turn) * (1.0 - 4.0 * turn))};
}

}  // namespace rwz
