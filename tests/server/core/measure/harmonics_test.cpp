#include "server/core/measure/harmonics.hpp"

#include <map>

#include "tests/support.hpp"

namespace rwz {
namespace {

const Mode harmonic_mode{Field::scalar, 3, 3};

// The harmonics of a wave Σ amplitude·exp(−iωu) at infinity, sampled as an evolution would.
Harmonics sampled(const Orbit& orbit, const std::map<int, std::complex<double>>& amplitudes,
                  int samples) {
  std::vector<std::vector<std::complex<double>>> waves(2,
                                                       std::vector<std::complex<double>>(samples));
  for (int k = 0; k < samples; ++k) {
    for (const auto& [n, amplitude] : amplitudes)
      waves[0][k] += amplitude * std::polar(1.0, -2 * M_PI * (n * k % samples) / samples);
  }
  return {orbit, harmonic_mode, {static_cast<double>(12 * orbit.azimuthal_frequency()), 0}, waves};
}

TEST(Harmonics, GiveTheFluxesOfAKnownWave) {
  const Orbit prograde = Orbit::from_elements(9, 0.4);
  for (const Orbit& orbit : {prograde, prograde.mirror_image()}) {
    const std::map<int, std::complex<double>> amplitudes{{-7, {0, 2}}, {0, 1}, {5, {0.3, -0.1}}};
    double energy = 0;
    double momentum = 0;
    for (const auto& [n, amplitude] : amplitudes) {
      const auto omega =
          static_cast<double>(3 * orbit.azimuthal_frequency() + n * orbit.radial_frequency());
      energy += omega * omega * std::norm(amplitude) / (2 * M_PI);
      momentum += 3 * omega * std::norm(amplitude) / (2 * M_PI);
    }
    const Harmonics found = sampled(orbit, amplitudes, 42);
    EXPECT_NEAR(found.fluxes().energy_inf.value, energy, 1e-14 * energy);
    EXPECT_NEAR(found.fluxes().momentum_inf.value, momentum, 1e-14 * std::abs(momentum));
    EXPECT_LT(found.distance(sampled(orbit, amplitudes, 25), {}).energy_inf.error, 1e-13 * energy);
  }
}

TEST(Harmonics, TwoNoisesWithOneFluxAreFarApart) {
  const Orbit orbit = Orbit::from_elements(9, 0.4);
  const Harmonics one = sampled(orbit, {{2, 1}, {6, 1}}, 32);
  const Harmonics other = sampled(orbit, {{2, {0, 1}}, {6, -1}}, 40);
  const double flux = one.fluxes().energy_inf.value;
  ASSERT_NEAR(other.fluxes().energy_inf.value, flux, 1e-14 * flux);
  EXPECT_GT(one.distance(other, {}).energy_inf.error, flux);
}

TEST(Harmonics, ManyNoisesAreNoCloserThanOne) {
  const Orbit orbit = Orbit::from_elements(9, 0.4);
  std::map<int, std::complex<double>> one;
  std::map<int, std::complex<double>> other;
  for (int n = -400; n < 400; ++n) {
    one[n] = std::polar(1e-100, 1.0 * n * n);
    other[n] = std::polar(1e-100, 2.0 * n * n + 1);
  }
  const Harmonics noise = sampled(orbit, one, 1024);
  EXPECT_GT(
      noise.distance(sampled(orbit, other, 1024), {.in_step_at_infinity = false}).energy_inf.error,
      noise.fluxes().energy_inf.value);
}

}  // namespace
}  // namespace rwz
