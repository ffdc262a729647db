#include "server/core/measure/band_filter.hpp"

#include "tests/support.hpp"

namespace rwz {
namespace {

using Complex = std::complex<double>;

// What comes out, over the wave's present value, when Ψ = exp(−i·frequency·τ) is stepped alongside.
Complex response(const PassBand& band, int order, double step, double frequency) {
  const HermiteRule<double>& rule = hermite_rule<double>(order);
  const Complex rate(0, -frequency);
  BandFilter<double> filter(band);
  Complex psi = 1;
  for (int n = 0; n < 60; ++n) {
    std::vector<Complex> stages;
    Complex start;
    for (const HermiteStage<double>& stage : rule) {
      if (!stage.conjugate) start = psi;
      const Complex increment = rate * start / (stage.root / step - rate);
      stages.insert(stages.end(), 2, start + increment);
      psi += stage.gain * increment;
    }
    filter.advance(rule, step, stages.data());
  }
  return filter.output()[0] / psi;
}

TEST(BandFilter, WhatItDoesToAWaveCanBeUndone) {
  testing::Random random(16);
  for (int trial = 0; trial < 40; ++trial) {
    const double step = random.between(0.1, 3);
    const PassBand band{random.between(-2, 2) / step, 2 / step};
    const double frequency = random.between(-3, 3) / step;
    const int order = 4 * random.from_to(2, 4) - 1;
    EXPECT_LT(std::abs(response(band, order, step, frequency) * band.undo(frequency) - 1.0), 1e-13);
  }
}

TEST(BandFilter, HoldsBackWhatWouldFoldOntoItsCentre) {
  const PassBand band{1, 2};
  EXPECT_LT(std::abs(response(band, 15, 1, band.centre + 2 * M_PI)), 0.01);
}

}  // namespace
}  // namespace rwz
