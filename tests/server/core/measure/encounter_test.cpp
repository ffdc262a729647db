#include "rwz/encounter.hpp"

#include <array>
#include <cmath>
#include <vector>

#include "tests/support.hpp"

namespace rwz {
namespace {

// An invented F_t, F_φ and F_r at w = 1/r and uʳ, with the parity of either part.
std::array<long double, 3> invented_force(long double w, long double u, bool conservative) {
  const long double odd = conservative ? u : 1;
  return {0.7L * odd * w * w * w, -1.3L * odd * w * w, 2 * (conservative ? 1 : u) * w * w * w};
}

// The whole change of φ under that force, from the equations of motion as they stand.
long double forced_turning(const Orbit& orbit, bool conservative, long double strength) {
  using State = std::array<long double, 3>;  // w, uʳ and L, against φ
  const auto rate = [&](const State& now) {
    const auto [w, u, momentum] = now;
    const long double f = 1 - 2 * w;
    const long double energy = std::sqrt(u * u + f * (1 + std::pow(momentum * w, 2)));
    // Each component over w², which stays finite at w = 0.
    const auto [f_t, f_phi, f_r] = invented_force(1, u, conservative);
    const long double along = w * (f_t * energy / f + f_r * u + f_phi * momentum * w);
    const long double free = momentum * momentum * w * (1 - 3 * w) - 1;
    return State{-u / momentum, (free + strength * (f * f_r * w + u * along)) / momentum,
                 strength * (f_phi + momentum * along) / momentum};
  };
  const auto moved = [](State state, const State& by, long double step) {
    for (size_t k = 0; k < state.size(); ++k) state.at(k) += step * by.at(k);
    return state;
  };
  State state{0, -std::sqrt(orbit.energy() * orbit.energy() - 1), orbit.angular_momentum()};
  long double phi = 0;
  // The last few steps are Newton's, onto w = 0.
  for (int closing = 0; closing < 4;) {
    long double step = 2e-4L;
    const long double left = state[0] * state[2] / state[1];
    if (state[1] > 0 && left < step) {
      step = left;
      ++closing;
    }
    const State a = rate(state);
    const State b = rate(moved(state, a, step / 2));
    const State c = rate(moved(state, b, step / 2));
    const State d = rate(moved(state, c, step));
    state = moved(moved(moved(moved(state, a, step / 6), b, step / 3), c, step / 3), d, step / 6);
    phi += step;
  }
  return phi;
}

TEST(Encounter, ItsAnglesAreThoseOfTheForcedMotion) {
  for (const Orbit& orbit : {Orbit::from_encounter(0.2, 21), Orbit::from_encounter(0.8, 9),
                             Orbit::from_encounter(0.4, 300)}) {
    for (const int sense : {1, -1}) {
      const Encounter encounter(sense > 0 ? orbit : orbit.mirror_image(), sense > 0 ? 1 : 2);
      std::vector<SelfForce> forces;
      for (const double t : encounter.times()) {
        const OrbitPoint point = orbit.at_time(t);
        SelfForce& force = forces.emplace_back();
        for (Quantities* part : {&force.conservative, &force.dissipative}) {
          const auto own =
              invented_force(point.sigma / 2, point.radial_velocity, part == &force.conservative);
          for (size_t q = 0; q < own.size(); ++q)
            part->at(q) = {static_cast<double>(own.at(q)) * (q == force_phi ? sense : 1)};
        }
      }
      const EncounterEffects effects = encounter.effects(forces);
      for (const bool conservative : {true, false}) {
        constexpr long double strength = 1e-6L;
        const auto truth = static_cast<double>((forced_turning(orbit, conservative, strength) -
                                                forced_turning(orbit, conservative, -strength)) /
                                               (2 * strength));
        EXPECT_NEAR(
            (conservative ? effects.conservative_angle : effects.dissipative_angle).value().value,
            truth, 1e-6 * std::abs(truth));
      }
    }
  }
}

}  // namespace
}  // namespace rwz
