// The waves of a periodic orbit at the two boundaries, as sums over the frequencies
// ω = mΩ_φ + nΩ_r. The mean fluxes are sums over these harmonics too, with no cross terms.
//
// The amplitudes come from Ψ alone. On a slice, ∂tΨ holds all the fast noise of the particle's
// crossing nodes, and is often a hundred times less accurate than −iωΨ.
#pragma once

#include <array>
#include <complex>
#include <limits>
#include <vector>

#include "server/core/measure/band_filter.hpp"
#include "server/core/measure/signal.hpp"

namespace rwz {

class Harmonics {
 public:
  Harmonics() = default;
  /// `waves` has even samples over a period of what `band` passes of Ψ, at infinity and at the
  /// horizon, times exp(imΩ_φ t). There are as many harmonics as samples, round the band's centre.
  Harmonics(const Orbit& orbit, const Mode& mode, const PassBand& band,
            std::vector<std::vector<std::complex<double>>> waves);

  [[nodiscard]] Fluxes fluxes() const { return sum(-unlimited, unlimited, true); }
  /// Those of the harmonics with |ω| in a range, with every angular momentum taken as positive.
  [[nodiscard]] Fluxes sizes(double lowest, double highest = unlimited) const {
    return sum(lowest, highest, false);
  }

  struct Caution {
    bool in_step_at_infinity = true;  ///< if not, the terms 2|a|δ there add in quadrature
    double margin = 1;
    double lone_margin = 0;  ///< added to the margin of an error that comes from one harmonic
  };
  /// As `error`s: how far the fluxes could be off, if each amplitude a were off by its distance δ
  /// from the other's, which changes |a|² by up to 2|a|δ + δ². Unrelated noises can have the same
  /// flux, but then this is larger than that flux.
  [[nodiscard]] Fluxes distance(const Harmonics& other, Caution caution) const;
  /// The same if Ψ at infinity and at the horizon were off by noises of these sizes.
  [[nodiscard]] Fluxes noise(const std::array<double, 2>& sizes) const;

 private:
  static constexpr double unlimited = std::numeric_limits<double>::infinity();
  /// Of exp(−iωu) in Ψ, at infinity and at the horizon.
  using Amplitudes = std::array<std::complex<double>, 2>;

  [[nodiscard]] Fluxes sum(double lowest, double highest, bool signs) const;
  /// Zero beyond those that the samples hold.
  [[nodiscard]] Amplitudes at(long n) const;
  [[nodiscard]] double frequency(long n) const {
    return static_cast<double>(base_frequency_ + n * radial_frequency_);
  }
  [[nodiscard]] long end() const { return first_ + std::ssize(amplitudes_); }

  int m_ = 0;
  double factor_ = 0;  // Ė = factor·ω²|Ψ|², for m and −m together
  Extended base_frequency_ = 0, radial_frequency_ = 0;
  long first_ = 0;  // the n of the first amplitudes
  std::vector<Amplitudes> amplitudes_;
};

}  // namespace rwz
