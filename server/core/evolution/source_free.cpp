#include "rwz/tail.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <type_traits>

#include "rwz/limits.hpp"
#include "server/core/evolution/evolution.hpp"
#include "server/core/grid/element_operator.hpp"
#include "server/core/math/linear_algebra.hpp"

namespace rwz {
namespace {

constexpr int order = 15;
constexpr double shortest_step = 1.0 / 128;
constexpr double ringing_step = 1.0 / 8;
constexpr double ringing_end = 128;
constexpr double index_tolerance = 0.01;

// Narrow elements for the pulse, and geometric ones for the tail, which comes from r ≈ 2τ.
std::vector<double> tail_edges(double tau_max) {
  std::vector<double> edges{0};
  for (int k = static_cast<int>(std::log2(10 * tau_max) * 1.5); k > 0; --k) {
    edges.push_back(0.125 * std::exp2(-k / 1.5));
  }
  for (int k = 2; k <= 16; ++k) edges.push_back(k / 16.0);
  return edges;
}

// Powers of two, so that both resolutions reach the very same slices.
double step_at(double tau) {
  const double wanted =
      tau < ringing_end ? std::clamp(tau / 32, shortest_step, ringing_step) : tau / 256;
  return std::exp2(std::floor(std::log2(wanted)));
}

template <class Real>
TailSolution evolve_pulse(const TailOptions& options, int degree, const Monitor& monitor) {
  const auto grid =
      element_operator<Real>({options.equation, options.l}, tail_edges(options.tau_max), degree);
  const auto nodes = grid->nodes();
  State<Real> state(nodes.size());
  for (size_t i = 0; i < nodes.size(); ++i)
    state.psi[i] =
        std::exp(-1000 * std::pow(BuiltIn<Real>(nodes[i] - Real(3) / 5), BuiltIn<Real>(2)));

  TailSolution result;
  std::unique_ptr<Stepper<Real>> stepper;
  double step = 0;
  for (double tau = 0; tau < options.tau_max;) {
    report(monitor, {std::log1p(tau) / std::log1p(options.tau_max)});
    if (const double wanted = std::min(step_at(tau), options.tau_max - tau); wanted != step) {
      step = wanted;
      stepper = grid->stepper(hermite_rule<Real>(order), step);
    }
    stepper->advance(state, {}, 0);
    tau = std::min(tau + step, options.tau_max);
    result.settings.steps += 1;
    if (std::fmod(tau, ringing_step) != 0 && tau != options.tau_max) continue;
    const auto psi = [&](size_t i) { return Estimate{static_cast<double>(state.psi[i].real())}; };
    const auto index = [&](size_t i) {
      const Real value = state.psi[i].real();
      return Estimate{value == 0 ? 0 : static_cast<double>(-tau * state.pi[i].real() / value)};
    };
    result.samples.push_back(
        {tau, psi(0), psi(nodes.size() - 1), index(0), index(nodes.size() - 1)});
  }
  if (!isfinite(std::norm(state.psi.front())))
    throw NumericalFailure("the evolution went non-finite");
  result.settings = {
      GridKind::elements,    static_cast<int>(nodes.size()), degree, 0, order, shortest_step,
      result.settings.steps, !std::is_same_v<Real, double>};
  return result;
}

// The oscillation that is largest at the end of a stretch of the horizon's signal.
std::complex<double> ringing_frequency(const TailSolution& solution, double from, int l) {
  const int stride = l < 6 ? 2 : 1;
  constexpr size_t count = 96;
  std::vector<double> values;
  for (size_t n = std::lround(from / ringing_step);
       n < solution.samples.size() && values.size() < count; n += stride) {
    values.push_back(solution.samples[n].psi_hor.value);
  }
  std::complex<double> frequency = 0;
  double largest = 0;
  for (const auto& [factor, amplitude] : fit_exponentials(values, 1e-12)) {
    const std::complex<double> omega =
        std::complex(0.0, 1.0) * std::log(factor) / (4 * ringing_step * stride);
    const double size = std::abs(amplitude) * std::pow(std::abs(factor), count / 2);
    if (omega.real() > 0.05 && size > largest) {
      largest = size;
      frequency = omega;
    }
  }
  return frequency;
}

// A sample counts as tail once both indices have held steady, and sure, for a while.
void choose_latest(TailSolution& solution) {
  const auto settled = [](const Estimate& now, const Estimate& before) {
    return now.error < index_tolerance / 3 && std::abs(now.value - before.value) < index_tolerance;
  };
  solution.latest = solution.samples.back();
  int run = 0;
  for (size_t n = 1; n < solution.samples.size(); ++n) {
    const TailSample& now = solution.samples[n];
    const TailSample& before = solution.samples[n - 1];
    run = settled(now.index_inf, before.index_inf) && settled(now.index_hor, before.index_hor)
              ? run + 1
              : 0;
    if (run < 32) continue;
    solution.latest = now;
    solution.resolved = true;
  }
}

template <class Real>
TailSolution compare_resolutions(const TailOptions& options, const Monitor& monitor) {
  const TailSolution coarse = evolve_pulse<Real>(options, 22, monitor);
  TailSolution fine = evolve_pulse<Real>(options, 25, monitor);
  for (const auto member : {&TailSample::psi_inf, &TailSample::psi_hor, &TailSample::index_inf,
                            &TailSample::index_hor}) {
    // The largest of a few neighbouring distances, as any one of them may pass through zero.
    for (size_t n = 0; n < fine.samples.size(); ++n) {
      Estimate& estimate = fine.samples[n].*member;
      estimate.error = 1e-12 * std::abs(estimate.value);
      for (size_t k = n - std::min<size_t>(n, 3); k <= n; ++k) {
        estimate.error = std::max(estimate.error, std::abs((fine.samples[k].*member).value -
                                                           (coarse.samples[k].*member).value));
      }
    }
  }
  choose_latest(fine);
  const std::complex<double> frequency = ringing_frequency(fine, 6, options.l);
  fine.frequency = {
      frequency,
      2 * std::max({std::abs(frequency - ringing_frequency(coarse, 4, options.l)),
                    std::abs(frequency - ringing_frequency(coarse, 9, options.l)), 1e-11})};
  return fine;
}

bool needs_extended(const TailOptions& options) {
  return options.precision == Precision::extended ||
         (options.precision == Precision::automatic && options.l >= 2);
}

}  // namespace

void validate(const TailOptions& options) {
  require_range("l", options.l, options.equation == Equation::scalar ? 0 : 2, limits::max_tail_l);
  require_range("tau_max", options.tau_max, limits::min_tail_tau, limits::max_tail_tau);
}

double estimated_tail_seconds(const TailOptions& options) {
  constexpr double element_step_seconds = 2.5e-6;  // for both resolutions
  constexpr double extended_slowdown = 7;
  double steps = 0;
  for (double tau = 0; tau < options.tau_max; ++steps) tau += step_at(tau);
  return steps * static_cast<double>(tail_edges(options.tau_max).size()) * element_step_seconds *
         (needs_extended(options) ? extended_slowdown : 1);
}

TailSolution solve_tail(const TailOptions& options, const Monitor& monitor) {
  validate(options);
  const bool extended = needs_extended(options);
  return extended ? compare_resolutions<Extended>(options, monitor)
                  : compare_resolutions<double>(options, monitor);
}

}  // namespace rwz
