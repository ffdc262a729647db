#include "server/core/evolution/evolution.hpp"

#include "server/core/accuracy/choice.hpp"
#include "server/core/evolution/discrete_mode.hpp"
#include "server/core/grid/element_operator.hpp"
#include "server/core/measure/signal.hpp"
#include "tests/support.hpp"

namespace rwz {
namespace {

std::complex<double> amplitude(const ModeOptions& options, const Resolution& resolution) {
  return evolve_steady<double>(options, resolution, {}).solution.boundary.values[0];
}

TEST(Evolution, TheSteadyStateIsTheSteppersOwn) {
  const ModeOptions options{.orbit = Orbit::circular(8), .mode = {Field::gravity, 3, 2}};
  Resolution by_hand = automatic_resolution(options, 11);
  by_hand.order = 2;
  by_hand.step = 0.7;
  for (const Resolution& resolution : {automatic_resolution(options, 11), by_hand}) {
    DiscreteMode<double> discrete(options.orbit, options.mode, resolution);
    const auto from = discrete.instant(0);
    const auto to = discrete.instant(resolution.step);
    State<double> state = discrete.steady_state(from);
    apply_step<double>(*discrete.stepper(resolution.step),
                       discrete.source(from, to, resolution.step), 1, state);
    const State<double> expected = discrete.steady_state(to);
    for (size_t i = 0; i < state.psi.size(); ++i)
      ASSERT_LT(std::abs(state.psi[i] - expected.psi[i]), 1e-13);
  }
}

TEST(Evolution, EachOrderIsMeasuredOnACircularOrbit) {
  const ModeOptions options{.orbit = Orbit::circular(8), .mode = {Field::gravity, 2, 2}};
  Resolution resolution = automatic_resolution(options, 13);
  const auto exact = amplitude(options, resolution);
  for (const int order : {2, 4, 6, 8}) {
    resolution.order = order;
    const auto error = [&](double step) {
      resolution.step = step;
      return std::abs(amplitude(options, resolution) - exact);
    };
    EXPECT_NEAR(std::log2(error(0.4 * order) / error(0.2 * order)), order, 0.1);
  }
}

TEST(Evolution, EachOrderSurvivesTheCrossingOfNodesAndEdges) {
  const ModeOptions options{.orbit = Orbit::from_elements(10, 0.4), .mode = {Field::gravity, 2, 2}};
  Resolution resolution = automatic_resolution(options, 17);
  const auto evolved = [&](State<Extended> state, int order, long double from, long double to,
                           int steps) {
    resolution.order = order;
    DiscreteMode<Extended> discrete(options.orbit, options.mode, resolution);
    const long double step = (to - from) / steps;
    const auto stepper = discrete.stepper(step);
    for (int n = 0; n < steps; ++n) {
      const auto source = discrete.source(discrete.instant(from + n * step),
                                          discrete.instant(from + (n + 1) * step), step);
      apply_step<Extended>(*stepper, source, 1, state);
    }
    return state;
  };
  const double first = static_cast<double>(options.orbit.at(0).sigma);
  const double last = static_cast<double>(options.orbit.at(30).sigma);
  ASSERT_GE(std::count_if(resolution.edges.begin(), resolution.edges.end(),
                          [&](double edge) { return edge > last && edge < first; }),
            2);
  // Long enough for the junk to leave.
  const State<Extended> start = evolved(State<Extended>(resolution.nodes), 15, -200, 0, 500);
  const State<Extended> exact = evolved(start, 15, 0, 30, 120);
  for (const auto& [order, steps] : {std::pair(2, 120), {4, 60}, {6, 40}, {7, 30}, {8, 30}}) {
    const auto error = [&, order = order](int count) {
      return static_cast<long double>(
          abs(evolved(start, order, 0, 30, count).psi.front() - exact.psi.front()));
    };
    EXPECT_NEAR(std::log2(error(steps) / error(2 * steps)), order, 0.3);
  }
}

TEST(Evolution, AStateKeepsItsJumpOnAnotherGrid) {
  const ModeOptions options{.orbit = Orbit::circular(8), .mode = {Field::gravity, 3, 1}};
  DiscreteMode<double> fine(options.orbit, options.mode, automatic_resolution(options, 20));
  DiscreteMode<double> other(options.orbit, options.mode, automatic_resolution(options, 18));
  const auto instant = other.instant(0);
  const State<double> found = other.adopt(
      grid_state(fine.grid(), fine.resolution().degree, fine.steady_state(fine.instant(0))),
      instant);
  const State<double> expected = other.steady_state(instant);
  for (size_t i = 0; i < other.size(); ++i) {
    ASSERT_LT(std::abs(found.psi[i] - expected.psi[i]), 1e-10) << i;
    ASSERT_LT(std::abs(found.pi[i] - expected.pi[i]), 1e-10) << i;
  }
}

TEST(Evolution, AWrongGuessAtThePeriodicStateLeavesNoTrace) {
  const Orbit orbit = Orbit::from_elements(9, 0.7);
  const ModeOptions other{.orbit = orbit, .mode = {Field::gravity, 3, 3}};
  const GridState guess =
      evolve_periodic<double>(other, automatic_resolution(other, 4), {}).apastron;
  for (const Mode mode :
       {Mode{Field::gravity, 2, 2}, {Field::gravity, 2, 0}, {Field::scalar, 0, 0}}) {
    const ModeOptions options{.orbit = orbit, .mode = mode, .goal = Goal::waveform};
    const Resolution resolution = automatic_resolution(options, 11);
    const auto cold = evolve_periodic<double>(options, resolution, {}).solution.boundary.values;
    const auto warm =
        evolve_periodic<double>(options, resolution, {}, guess).solution.boundary.values;
    for (size_t i = 0; i < cold.size(); ++i) ASSERT_LT(std::abs(warm[i] - cold[i]), 1e-10) << i;
  }
}

TEST(Evolution, TheParticleMaySitOnANodeOrAnEdge) {
  for (const Mode mode :
       {Mode{Field::gravity, 2, 2}, {Field::gravity, 5, 0}, {Field::scalar, 0, 0}}) {
    const ModeOptions options{.orbit = Orbit::circular(8), .mode = mode, .goal = Goal::particle};
    const Resolution usual = automatic_resolution(options, 13);
    const Signal expected = evolve_steady<double>(options, usual, {}).solution.particle;
    // σ = 1/4 is an edge, just beside one, and the middle node of an element.
    for (const double shift : {0.0, 1e-16, -1e-16, 1.0 / 64}) {
      Resolution resolution = usual;
      std::erase_if(resolution.edges, [](double edge) { return edge > 0.16 && edge < 0.38; });
      for (int k = -2; k <= 3; ++k) resolution.edges.push_back(0.25 + shift + k / 32.0);
      std::sort(resolution.edges.begin(), resolution.edges.end());
      resolution.degree = resolution.jumps = 16;
      const auto grid = make_operator<double>({equation_of(mode), mode.l}, resolution);
      ASSERT_EQ(std::count(grid->nodes().begin(), grid->nodes().end(), 0.25),
                std::abs(shift) == 1e-16 ? 0 : 1);
      const Signal found = evolve_steady<double>(options, resolution, {}).solution.particle;
      for (size_t c = 0; c < particle_channels; ++c) {
        const double larger =
            std::max(std::abs(expected.values[c]), std::abs(expected.values[c ^ side_channels]));
        EXPECT_LE(std::abs(found.values[c] - expected.values[c]), 1e-11 * larger)
            << "channel " << c << " shift " << shift;
      }
    }
  }
}

TEST(Evolution, ARunThatGoesNonFiniteIsAnError) {
  const ModeOptions options{
      .orbit = Orbit::circular(8), .initial_data = InitialData::zero, .tau_max = 1e4};
  Resolution resolution = requested_resolution(options, 5);
  // No input is known to do this, but an element beyond the horizon has waves that grow.
  resolution.edges.insert(resolution.edges.end(), {2, 5});
  resolution.order = 2;
  resolution.step = 0.01;
  EXPECT_THROW(evolve_from_zero<double>(options, resolution, {}, {}), NumericalFailure);
}

TEST(Evolution, SquaringTheStepEqualsTakingIt) {
  ModeOptions options{.orbit = Orbit::circular(8),
                      .mode = {Field::gravity, 2, 1},
                      .goal = Goal::waveform,
                      .scheme = {GridKind::chebyshev, 24, 8, 4, 0.005},
                      .initial_data = InitialData::zero};
  const auto last = [&](const Sampling& sampling) {
    options.sampling = sampling;
    Reading result;
    evolve_from_zero<double>(options, requested_resolution(options, 10), {},
                             [&](const OrbitPoint&, const Reading& reading) { result = reading; });
    return result.infinity.psi.value;
  };
  // Readings close together leave no stretch long enough to square. The junk is still ringing at u
  // = 60.
  EXPECT_LT(std::abs(last({60, 1, 1}) - last({0, 1, 61})), 1e-10);
}

}  // namespace
}  // namespace rwz
