#include "rwz/inspiral.hpp"

#include <cmath>
#include <numbers>

#include "server/core/motion/geodesic.hpp"
#include "tests/audit/draw.hpp"
#include "tests/support.hpp"

namespace rwz {
namespace {

// Any smooth fluxes test the interpolation and the motion.
Orbit roughly_driven(double p, double e, double mass_ratio) {
  return make_inspiral(Orbit::from_elements(p, e), mass_ratio, 1e-9,
                       [](std::span<const Orbit> orbits, double /*tolerance*/) {
                         std::vector<Fluxes> fluxes;
                         for (const Orbit& orbit : orbits) fluxes.push_back(rough_fluxes(orbit));
                         return fluxes;
                       });
}

TEST(Inspiral, AnEccentricOneIsOnThePresentGeodesicAndLosesItsFluxes) {
  for (unsigned number = 0; number < 12; ++number) {
    audit::Draw draw(1, number);
    const double e = number < 3 ? draw.log_between(1e-5, 0.02) : draw.between(0.02, 0.94);
    const double ratio = draw.log_between(1e-6, 1e-2);
    const Orbit orbit = roughly_driven(6.6 + 2 * e + draw.log_between(0.1, 10), e, ratio);
    SCOPED_TRACE(number);
    const Inspiral& inspiral = *orbit.inspiral();
    const InspiralFacts facts = inspiral.facts();
    EXPECT_NEAR(facts.p - 6 - 2 * facts.e, std::max(0.05, 5 * std::sqrt(ratio)), 1e-12);
    const double span = std::min(facts.duration.value, 1e9);
    const double t = draw.between(0.05, 0.9) * span;
    const InspiralStage now = inspiral.stage_at(t);
    const Orbit geodesic = Orbit::from_elements(now.p, now.e);
    const long double since = std::remainder(now.phase_r, 2 * std::numbers::pi_v<long double>) /
                              geodesic.radial_frequency();
    const OrbitPoint expected = geodesic.at_time(since);
    const OrbitPoint found = orbit.at_time(t);
    const double round_off = 1e-11 + 3e-14 * now.phase_phi;
    EXPECT_NEAR(found.sigma / expected.sigma, 1, round_off);
    EXPECT_NEAR(found.phi - now.phase_phi, expected.phi - geodesic.azimuthal_frequency() * since,
                round_off);
    EXPECT_NEAR(orbit.at(found.tau).phi, found.phi, round_off);

    const double step = 1e-5 * span;
    const InspiralStage before = inspiral.stage_at(t - step);
    const InspiralStage after = inspiral.stage_at(t + step);
    const auto expect_rate = [&](long double change, long double rate) {
      EXPECT_NEAR(change / (2 * step * rate), 1, 2e-7);
    };
    const Fluxes fluxes = rough_fluxes(geodesic);
    expect_rate(energy_of(before.p, before.e) - energy_of(after.p, after.e),
                ratio * fluxes.energy_inf.value);
    expect_rate(angular_momentum_of(before.p, before.e) - angular_momentum_of(after.p, after.e),
                ratio * fluxes.momentum_inf.value);
    expect_rate(after.phase_phi - before.phase_phi, geodesic.azimuthal_frequency());
    expect_rate(after.phase_r - before.phase_r, geodesic.radial_frequency());
  }
}

// At steps of a quarter of the radial period, a difference over √2 keeps the size of an
// oscillation.
TEST(Inspiral, AQuasiCircularOneDoesNotOscillate) {
  for (const double ratio : {1e-2, 1e-3, 1e-5}) {
    const Orbit orbit = roughly_driven(6 + 30 * std::pow(ratio, 0.4), 0, ratio);
    double t = 0;
    // Just after the stepping starts.
    while (orbit.at_time(t).radius() > 6 + 14.5 * std::pow(ratio, 0.4)) t += 50;
    const auto r = static_cast<double>(orbit.at_time(t).radius());
    const double step = std::numbers::pi * r * r / std::sqrt(r - 6) / 2;
    std::vector<long double> radii;
    for (int k = 0; k <= 12; ++k) radii.push_back(orbit.at_time(t + (k - 6) * step).radius());
    for (; radii.size() > 1; radii.pop_back()) {
      for (size_t k = 0; k + 1 < radii.size(); ++k)
        radii[k] = (radii[k + 1] - radii[k]) / std::numbers::sqrt2;
    }
    EXPECT_LT(std::abs(radii[0]), 1e-10) << ratio;
  }
}

}  // namespace
}  // namespace rwz
