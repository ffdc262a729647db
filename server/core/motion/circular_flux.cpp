#include "server/core/motion/circular_flux.hpp"

#include <algorithm>
#include <array>

#include "server/core/math/chebyshev.hpp"

namespace rwz {
namespace {

// From r = 10⁴ to a little beyond the largest rΩ of any plunge, which is 0.4593.
constexpr std::array flux_edges{0.01, 0.1, 0.22, 0.35, 0.465};

// Tuned numbers; docs/architecture.md says how to measure one again. Measure them with
// audit_inspirals.

// Each term is at least this much smaller than the one before, and an error at the points grows by
// at most the second factor between them.
constexpr double circular_decay = 3;
constexpr double circular_spread_of_errors = 2;

size_t circular_points(int digits) { return std::max(digits + 3, 5); }

}  // namespace

CircularFlux::CircularFlux(double tolerance, const FluxSource& fluxes) {
  const int digits = flux_digits(tolerance);
  const ChebyshevPoints points(circular_points(digits));
  std::vector<Orbit> orbits;
  for (size_t k = 0; k + 1 < flux_edges.size(); ++k) {
    const Panel& panel = panels_.emplace_back(Panel{
        (flux_edges[k] + flux_edges[k + 1]) / 2, (flux_edges[k + 1] - flux_edges[k]) / 2, {}, 0});
    for (size_t n = k == 0 ? 0 : 1; n < points.size(); ++n) {
      const long double speed = panel.centre + panel.half_width * points[n];
      orbits.push_back(Orbit::circular(node_number(std::pow(speed, -2))));
    }
  }
  orbits_ = static_cast<int>(orbits.size());
  const std::vector<Fluxes> found = fluxes(orbits, node_number(std::pow(10.0, -(digits + 1))));
  size_t first = 0;
  for (Panel& panel : panels_) {
    double worst = 0;
    double least = HUGE_VAL;
    panel.terms = points.series<double>([&](size_t n) {
      const Fluxes& own = found.at(first + n);
      const auto r = static_cast<double>(orbits[first + n].p());
      const double flux = own.energy_inf.value + own.energy_hor.value;
      const double value = flux * std::pow(r, 5) / 6.4 * (1 - 3 / r);
      worst = std::max(worst, (own.energy_inf.error + own.energy_hor.error) / flux);
      least = std::min(least, value);
      return value;
    });
    panel.error = circular_spread_of_errors * worst +
                  chebyshev_remainder(panel.terms, circular_decay) / least;
    first += points.size() - 1;
  }
}

const CircularFlux::Panel& CircularFlux::panel_of(double v) const {
  return *std::find_if(panels_.begin(), panels_.end() - 1,
                       [&](const Panel& panel) { return v < panel.centre + panel.half_width; });
}

// Inside the horizon v is negative. The torque there has no effect outside, and need only be
// smooth.
double CircularFlux::at(double v) const {
  if (v < 0) return at(0) / (1 + 1247.0 / 336 * v * v);
  const Panel& panel = panel_of(v);
  return chebyshev_sum(panel.terms, (v - panel.centre) / panel.half_width) / (1 - 3 * v * v);
}

Series<double> CircularFlux::along(const Series<double>& v) const {
  const Panel& panel = panel_of(v[0]);
  const double z = (v[0] - panel.centre) / panel.half_width;
  const Series<double> offset = (v + -v[0]) * (1 / panel.half_width);
  Series<double> sum(v.size());
  Series<double> power(v.size(), 1);
  std::vector<double> terms = panel.terms;
  for (int n = 1; n <= v.size(); ++n) {
    sum.take(sum + power * chebyshev_sum(terms, z));
    if (terms.size() == 1) break;
    terms = chebyshev_derivative(terms);
    power.take(power * offset * (1.0 / n));
  }
  return sum / (v * v * -3 + 1);
}

}  // namespace rwz
