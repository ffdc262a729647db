#include "server/core/measure/radiated.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>

#include "server/core/math/fornberg.hpp"
#include "server/core/measure/observables.hpp"
#include "server/core/measure/report.hpp"
#include "server/core/measure/signal.hpp"

namespace rwz {
namespace {

Fluxes only_defined(const Orbit& orbit, Fluxes fluxes) {
  if (orbit.course().falls_in) fluxes.energy_hor = fluxes.momentum_hor = {};
  // A radial fall radiates no angular momentum, and no resolution could give the digits of its
  // noise.
  if (orbit.angular_momentum() == 0 && !orbit.course().windowed()) fluxes.momentum_inf = {};
  return fluxes;
}

// With ∂tΨ from the interpolant of Ψ, noise adds up to nothing over the long steps.
Channels wave_at(const Orbit& orbit, const Signal& signal, long double tau) {
  auto [values, rates] = signal_and_rate(orbit, signal, tau);
  for (size_t c = 0; c < boundary_channels; c += 2) values[c + 1] = rates[c] / 4.0;
  return values;
}

// Calls visit(τ, weight in u, channels) at Gauss points. The intervals are the steps that have a
// full stencil, as far as they lie within `slices`, each cut into pieces(τ, its length) parts.
template <int Points, class Pieces, class Visit>
void for_each_gauss_point(const Orbit& orbit, const Signal& signal, Pieces pieces, Visit visit,
                          const Interval& slices = all_slices) {
  using Rule = boost::math::quadrature::gauss<double, Points>;
  static_assert(Points % 2 == 0, "the points come in pairs");
  for (size_t n = signal_margin - 1; n + signal_margin < signal.samples(); ++n) {
    const double first = std::max(signal.tau[n], slices.from);
    const double length = std::min(signal.tau[n + 1], slices.to) - first;
    const int count = length > 0 ? pieces(first, length) : 0;
    for (int piece = 0; piece < count; ++piece) {
      const double half = length / (2 * count);
      for (size_t k = 0; k < Points; ++k) {
        const double x = Rule::abscissa()[k / 2] * (k % 2 == 0 ? -1 : 1);
        const long double tau = static_cast<long double>(first) + half * (2 * piece + 1 + x);
        visit(static_cast<double>(tau), 4 * half * Rule::weights()[k / 2],
              wave_at(orbit, signal, tau));
      }
    }
  }
}

// The slow tails of the signal are faded out where exp(iωu) has long been averaging them away. The
// fade is an error function, in radians of that phase.
constexpr double fade_width = 14;
constexpr double fade_centre = 10 * fade_width;
constexpr double fade_end = 16 * fade_width;

double spectral_scale(const Mode& mode) {
  return std::sqrt(flux_coefficient(mode) * (mode.m == 0 ? 1 : 2) / (2 * std::numbers::pi));
}

// Its squares on the two sides of the edge add up to one.
double taper(double beyond) {
  return beyond < -taper_reach ? 1
                               : std::sin(std::numbers::pi / 4 * std::erfc(beyond / taper_width));
}

}  // namespace

Fluxes radiated_totals(const Orbit& orbit, const Mode& mode, const Signal& boundary,
                       const Interval& slices) {
  Fluxes sum;
  for_each_gauss_point<6>(
      orbit, boundary, [](double, double) { return 1; },
      [&](double, double weight, const Channels& values) {
        accumulate(sum, sample_fluxes(mode, values.data()), weight);
      },
      slices);
  return only_defined(orbit, sum);
}

Fluxes radiated_difference(const Orbit& orbit, const Mode& mode, const Signal& other,
                           const Signal& boundary) {
  Fluxes sum;
  const double first = other.tau.at(signal_margin - 1);
  const double last = other.tau.at(other.samples() - signal_margin);
  for_each_gauss_point<2>(
      orbit, boundary,
      [&](double tau, double length) { return tau >= first && tau + length <= last ? 1 : 0; },
      [&](double tau, double weight, const Channels& values) {
        const Channels others = wave_at(orbit, other, tau);
        BoundarySizes distances{};
        for (size_t c = 0; c < boundary_channels; ++c)
          distances[c] = std::abs(values[c] - others[c]);
        accumulate(sum, flux_errors(mode, {}, distances), weight);
      });
  return only_defined(orbit, sum);
}

Fluxes radiated_noise(const Orbit& orbit, const Mode& mode, const Signal& boundary) {
  constexpr size_t reach = 4;
  Fluxes sum;
  for (size_t n = reach; n + reach < boundary.samples(); ++n) {
    std::array<double, 2 * reach> others{};
    for (size_t k = 0; k < others.size(); ++k)
      others.at(k) = boundary.tau[n - reach + k + k / reach];
    const auto weights = fornberg_weights<1, double>(others, boundary.tau[n]);
    const double length = 2 * (boundary.tau[n + 1] - boundary.tau[n - 1]);  // in u
    for (size_t c = 0; c < 2; ++c) {
      std::complex<double> miss = boundary.values[n * boundary_channels + 2 * c];
      for (size_t k = 0; k < others.size(); ++k)
        miss -= boundary.values[(n - reach + k + k / reach) * boundary_channels + 2 * c] *
                weights[k][0];
      const double square = 2 * flux_coefficient(mode) * std::norm(miss);
      (sum.*flux_members[c]).value += square / length;
      (sum.*flux_members[2 + c]).value += square * mode.m / 2;
    }
  }
  return only_defined(orbit, sum);
}

std::vector<SpectralAmplitudes> energy_spectrum(const ModeOptions& options, const Signal& boundary,
                                                double quiet, const Monitor& monitor) {
  const Sampling& frequencies = options.sampling;
  const double highest = frequencies.at(frequencies.count - 1);
  const double core = 4 * (std::abs(quiet) + 100);  // in u; covers the longest whirl before τ = 0
  struct Point {
    double u;
    std::complex<double> weighted;
  };
  std::vector<Point> points;
  for_each_gauss_point<20>(
      options.orbit, boundary,
      [&](double tau, double length) {
        const double beyond = 4 * (std::abs(tau) - length) - core;
        const double frequency = beyond > 0 ? std::min(highest, fade_end / beyond) : highest;
        return 1 + static_cast<int>(frequency * 4 * length / 16);
      },
      [&](double tau, double weight, const Channels& values) {
        points.push_back({4 * tau, values[1] * weight});
      });

  const double scale = spectral_scale(options.mode);
  std::vector<SpectralAmplitudes> result;
  for (std::int64_t index = 0; index < frequencies.count; ++index) {
    report(monitor, {1});
    const double frequency = frequencies.at(index);
    std::complex<double> positive = 0;
    std::complex<double> negative = 0;
    for (const auto& [u, weighted] : points) {
      const double phase = frequency * (std::abs(u) - core);
      if (phase > fade_end) continue;
      const double fade = phase > 0 ? std::erfc((phase - fade_centre) / fade_width) / 2 : 1;
      const std::complex<double> turn = std::polar(fade, frequency * u);
      positive += weighted * turn;
      negative += weighted * std::conj(turn);
    }
    result.push_back({scale * positive, scale * negative});
  }
  return result;
}

void add_to_spectrum(const ModeOptions& options, const Interval& window, const Signal& boundary,
                     const Interval& slices, std::vector<SpectralAmplitudes>& amplitudes) {
  const Sampling& frequencies = options.sampling;
  const double highest = std::max(frequencies.at(frequencies.count - 1), 4 / taper_width);
  const double scale = spectral_scale(options.mode);
  amplitudes.resize(frequencies.count);
  for_each_gauss_point<10>(
      options.orbit, boundary,
      [&](double, double length) { return 1 + static_cast<int>(highest * 4 * length / 4); },
      [&](double tau, double weight, const Channels& values) {
        const double u = 4 * tau;
        const std::complex<double> weighted =
            values[1] * (scale * weight * taper(window.from - u) * taper(u - window.to));
        // The phases follow one from another, but are worked out afresh before round-off gathers.
        constexpr size_t fresh = 32;
        const std::complex<double> onward = std::polar(1.0, frequencies.step * u);
        std::complex<double> turn;
        for (size_t k = 0; k < amplitudes.size(); ++k, turn *= onward) {
          if (k % fresh == 0)
            turn = std::polar(1.0, frequencies.at(static_cast<std::int64_t>(k)) * u);
          amplitudes[k][0] += weighted * turn;
          amplitudes[k][1] += weighted * std::conj(turn);
        }
      },
      slices);
}

}  // namespace rwz
