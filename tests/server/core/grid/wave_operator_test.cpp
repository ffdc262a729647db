#include <Eigen/Eigenvalues>

#include "server/core/accuracy/choice.hpp"
#include "server/core/grid/collocation_operator.hpp"
#include "server/core/grid/element_operator.hpp"
#include "server/core/grid/resolution.hpp"
#include "tests/support.hpp"

namespace rwz {
namespace {

const std::vector<double> some_edges{0, 0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.45, 0.6, 0.8, 1};

State<double> pulse(const WaveOperator<double>& grid) {
  State<double> state(grid.nodes().size());
  for (size_t i = 0; i < state.psi.size(); ++i) {
    state.psi[i] = std::exp(std::complex(-20.0, 5.0) * std::pow(grid.nodes()[i] - 0.5, 2));
  }
  return state;
}

State<double> evolved(const WaveOperator<double>& grid, int order, double time, int steps) {
  State<double> state = pulse(grid);
  const auto stepper = grid.stepper(hermite_rule<double>(order), time / steps);
  for (int n = 0; n < steps; ++n) stepper->advance(state, {}, 0);
  return state;
}

double distance(const State<double>& a, const State<double>& b) {
  double largest = 0;
  for (size_t i = 0; i < a.psi.size(); ++i)
    largest = std::max(largest, std::abs(a.psi[i] - b.psi[i]));
  return largest;
}

// The step of order 2 is the Cayley transform of L: it takes Re λ ≤ 0 into the unit circle.
double spectral_radius(const WaveOperator<double>& grid) {
  const auto size = static_cast<Eigen::Index>(grid.nodes().size());
  const auto stepper = grid.stepper(hermite_rule<double>(2), 0.3);
  Eigen::MatrixXd matrix(2 * size, 2 * size);
  for (Eigen::Index k = 0; k < 2 * size; ++k) {
    State<double> unit(size);
    (k < size ? unit.psi : unit.pi)[k % size] = 1;
    stepper->advance(unit, {}, 0);
    for (Eigen::Index i = 0; i < 2 * size; ++i)
      matrix(i, k) = (i < size ? unit.psi : unit.pi)[i % size].real();
  }
  return Eigen::EigenSolver<Eigen::MatrixXd>(matrix, false).eigenvalues().cwiseAbs().maxCoeff();
}

TEST(WaveOperator, NoEigenvalueGrows) {
  for (const Mode mode : {Mode{Field::scalar, 0, 0},
                          {Field::gravity, 2, 2},
                          {Field::gravity, 2, 1},
                          {Field::gravity, 9, 9}}) {
    const Potential potential{equation_of(mode), mode.l};
    for (const Orbit& orbit :
         {Orbit::circular(3.01), Orbit::circular(300), Orbit::from_elements(10, 0.5)}) {
      const Resolution resolution = automatic_resolution({.orbit = orbit, .mode = mode}, 3);
      EXPECT_LT(spectral_radius(*make_operator<double>(potential, resolution)), 1) << mode.l;
    }
    EXPECT_LT(spectral_radius(*element_operator<double>(potential, some_edges, 15)), 1) << mode.l;
    // Collocation at infinity conserves the monopole's Newman-Penrose constant exactly.
    const double radius = spectral_radius(*chebyshev_operator<double>(potential, 40));
    EXPECT_TRUE(mode.l == 0 ? std::abs(radius - 1) < 1e-13 : radius < 1) << mode.l;
  }
}

TEST(WaveOperator, AStepBackUndoesAStep) {
  const auto grid = element_operator<double>({Equation::polar, 2}, some_edges, 8);
  for (const int order : {2, 4, 6, 8}) {
    State<double> state = evolved(*grid, order, 2e-3, 2);
    EXPECT_GT(distance(state, pulse(*grid)), 1e-6);
    const auto back = grid->stepper(hermite_rule<double>(order), -1e-3);
    for (int n = 0; n < 2; ++n) back->advance(state, {}, 0);
    EXPECT_LT(distance(state, pulse(*grid)), 1e-13) << order;
  }
}

// The steps back and forth have different factors, so any round-off of double's would remain.
TEST(WaveOperator, ExtendedPrecisionHasItsDigitsOnEveryKernelPath) {
  for (const auto* table : kernels::available()) {
    const auto grid = element_operator<Extended>({Equation::polar, 2}, some_edges, 9, *table);
    State<Extended> start(grid->nodes().size());
    for (size_t i = 0; i < start.psi.size(); ++i)
      start.psi[i] = std::polar(1.0L, 7 * static_cast<long double>(grid->nodes()[i]));
    for (const int order : {2, 4, 6, 16}) {
      State<Extended> state = start;
      grid->stepper(hermite_rule<Extended>(order), 0.001L)->advance(state, {}, 0);
      EXPECT_GT(abs(state.psi.back() - start.psi.back()), 1e-6);
      grid->stepper(hermite_rule<Extended>(order), -0.001L)->advance(state, {}, 0);
      for (size_t i = 0; i < start.psi.size(); ++i)
        ASSERT_LT(abs(state.psi[i] - start.psi[i]), 5e-19) << table->name << " " << order;
    }
  }
}

TEST(WaveOperator, TheThreeGridsAgreeAndDifferencesAreOfFourthOrder) {
  const Potential potential{Equation::axial, 2};
  const auto at_infinity = [](const WaveOperator<double>& grid) {
    return evolved(grid, 8, 0.5, 100).psi.front();
  };
  const auto exact = at_infinity(*chebyshev_operator<double>(potential, 80));
  EXPECT_LT(std::abs(at_infinity(*element_operator<double>(potential, some_edges, 18)) - exact),
            1e-10);
  const auto error = [&](int nodes) {
    return std::abs(at_infinity(*finite_difference_operator<double>(potential, nodes)) - exact);
  };
  EXPECT_NEAR(std::log2(error(401) / error(801)), 4, 0.3);
}

#ifdef __aarch64__
TEST(WaveOperator, NeonIsAmongTheKernelPathsAndIsPreferred) {
  EXPECT_STREQ(kernels::available().front()->name, "portable");
  EXPECT_STREQ(kernels::available().back()->name, "neon");
}
#endif

TEST(WaveOperator, EveryKernelPathGivesTheSameStep) {
  const Potential potential{Equation::polar, 3};
  for (int degree = 2; degree <= 17; ++degree) {
    const auto wide = element_operator<Extended>(potential, some_edges, degree);
    State<Extended> expected(wide->nodes().size());
    const State<double> start = pulse(*element_operator<double>(potential, some_edges, degree));
    expected.psi.assign(start.psi.begin(), start.psi.end());
    wide->stepper(hermite_rule<Extended>(9), 0.25)->advance(expected, {}, 0);
    State<double> narrow;
    for (const auto& value : expected.psi) narrow.psi.emplace_back(value);
    for (const auto* table : kernels::available()) {
      const auto grid = element_operator<double>(potential, some_edges, degree, *table);
      EXPECT_LT(distance(evolved(*grid, 9, 0.25, 1), narrow), 1e-12)
          << table->name << " at degree " << degree;
    }
  }
}

}  // namespace
}  // namespace rwz
