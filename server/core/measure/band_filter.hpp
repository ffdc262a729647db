// A band-pass filter for the waves at the two boundaries, stepped along with the field.
//
// Each node that the particle crosses sends out a noise, which is too fast for the potential to
// hold back. Samples of Ψ would fold it onto the slow harmonics, where it buries a faint wave. So Ψ
// drives a chain of equations,
//     w₀ = Ψ,    w_j′ = α (w_{j−1} − w_j) − iΩ w_j,
// which the same Hermite stages advance, and the last of them is sampled instead. What it does to
// each harmonic is known, and is undone afterwards.
#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

#include "server/core/grid/hermite_rule.hpp"

namespace rwz {

/// Frequencies are in τ.
struct PassBand {
  static constexpr int links = 4;
  double centre = 0;  ///< Ω
  double width = 0;   ///< α; zero for no filter

  /// The Ψ that gives the last w a unit amplitude at exp(−i·frequency·τ).
  [[nodiscard]] std::complex<double> undo(Extended frequency) const {
    if (width == 0) return 1;
    const std::complex<Extended> link(1, (centre - frequency) / width);
    std::complex<Extended> product = 1;
    for (int j = 0; j < links; ++j) product *= link;
    return std::complex<double>(product);
  }
};

template <class Real>
class BandFilter {
 public:
  using Complex = std::complex<Real>;
  using Boundaries = std::array<Complex, 2>;

  explicit BandFilter(const PassBand& band) : band_(band) {}

  [[nodiscard]] const Boundaries& output() const { return chain_.back(); }

  void turn(Complex phase) {
    for (Boundaries& link : chain_) link = {link[0] * phase, link[1] * phase};
  }

  /// `stages` has Ψ's stage values, at both boundaries for each stage.
  void advance(const HermiteRule<Real>& rule, Real step, const Complex* stages) {
    if (step != step_ || rule.size() != responses_.size()) set_step(rule, step);
    auto start = chain_;
    for (size_t r = 0; r < rule.size(); ++r) {
      if (!rule[r].conjugate) start = chain_;
      const auto [driven, free] = responses_[r];
      Boundaries drive{stages[2 * r], stages[2 * r + 1]};
      for (int j = 0; j < PassBand::links; ++j) {
        for (size_t c = 0; c < 2; ++c) {
          const Complex increment = driven * drive[c] + free * start[j][c];
          chain_[j][c] += rule[r].gain * increment;
          drive[c] = start[j][c] + increment;
        }
      }
    }
  }

 private:
  void set_step(const HermiteRule<Real>& rule, Real step) {
    step_ = step;
    responses_.clear();
    const Complex rate(-band_.width, -band_.centre);
    for (const HermiteStage<Real>& stage : rule) {
      const Complex inverse = Real(1) / (stage.root / step - rate);
      responses_.push_back({inverse * Real(band_.width), inverse * rate});
    }
  }

  PassBand band_;
  Real step_ = 0;
  std::vector<std::array<Complex, 2>> responses_;  // of each stage: to the link before, and its own
  std::array<Boundaries, PassBand::links> chain_{};
};

}  // namespace rwz
