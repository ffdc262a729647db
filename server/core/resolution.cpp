#include "server/core/resolution.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "rwz/limits.hpp"
#include "server/core/collocation_operator.hpp"
#include "server/core/element_edges.hpp"
#include "server/core/element_operator.hpp"
#include "server/core/evolution.hpp"
#include "server/core/trajectory.hpp"

namespace rwz {
namespace {

constexpr int paper_order = 4;
constexpr int paper_jumps = 11;

double accuracy_of(double digits) { return std::pow(10, -digits); }

double speed_at_infinity(const Orbit& orbit) {
  return static_cast<double>(std::sqrt(std::max(1 - 1 / (orbit.energy() * orbit.energy()), 0.0L)));
}

double growth_of(const ModeOptions& options) { return options.mode.l + 1; }

// Of the particle's element, before any squeezing.
double particle_width(const ModeOptions& options, const Resolution& resolution, double sigma) {
  const bool moving = options.orbit.kind() != OrbitKind::circular;
  // The noise of crossing nodes is fast, so it weighs more in the rates of a slow particle's field.
  const double slowness = std::clamp(4 * sigma, 1e-3, 1.0);
  const double margin = moving ? 0.03 * (wants_particle(options.goal) ? slowness : 1) : 0.01;
  return element_width(resolution.degree, growth_of(options),
                       accuracy_of(resolution.digits) * margin);
}

std::vector<double> edges_for(const ModeOptions& options, const Resolution& resolution) {
  const Orbit& orbit = options.orbit;
  const int l = options.mode.l;
  const int m = options.mode.m;
  EdgePlan plan{
      .degree = resolution.degree,
      .l = l,
      .growth = growth_of(options),
      .accuracy = accuracy_of(resolution.digits),
      .farthest = orbit.bound() ? static_cast<double>(2 / orbit.apastron())
                                : 2 / turn_on(orbit, resolution).start,
      .nearest =
          orbit.kind() == OrbitKind::plunge ? 1 : static_cast<double>(2 / orbit.periastron()),
      .particle_width =
          [&](double sigma) {
            // Near the horizon ξ stretches σ, which the squeezing need not add to.
            const double stretch = sigma > 0.75 ? std::min(0.5 / std::sqrt(1 - sigma), 3.0) : 1;
            return particle_width(options, resolution, sigma) * stretch *
                   (orbit.kind() == OrbitKind::circular ? 1 : doppler_factor(orbit, sigma));
          },
      .lowest_rate = 0,
      .negligible = 0};
  if (orbit.kind() == OrbitKind::circular) {
    plan.lowest_rate = static_cast<double>(4 * std::max(m, 1) * orbit.azimuthal_frequency());
  } else if (orbit.bound()) {
    plan.lowest_rate = static_cast<double>(
        4 * std::max(orbit.radial_frequency(), m * orbit.azimuthal_frequency() / 2));
  } else {
    plan.lowest_rate = std::pow(plan.farthest, 1.5);
  }
  // What an error out there reflects comes back weaker by the square of the field's fall-off.
  if (options.goal == Goal::particle || (orbit.kind() == OrbitKind::circular && m == 0)) {
    plan.negligible = plan.farthest * std::pow(plan.accuracy / 100, 1.0 / (2 * l + 1));
  }
  return element_edges(plan);
}

// A step that divides the period and follows the particle all the way round.
long double periodic_step(const ModeOptions& options, const Resolution& resolution) {
  const Orbit& orbit = options.orbit;
  const long double period = orbit.tau_period();
  const long double periastron = height(2 / orbit.periastron());
  double step = step_following(options, resolution, orbit.at(periastron));
  for (long double offset = period / 2; offset > step / 2; offset /= 1.5) {
    for (const long double tau : {periastron - offset, periastron + offset}) {
      step = std::min(step, step_following(options, resolution, orbit.at(tau)));
    }
  }
  // On a Kepler orbit the n-th radial harmonic falls as exp(−n·decay). The mean flux needs them all
  // below the sampling rate, and interpolation below half of it.
  const auto e = static_cast<double>(orbit.e());
  const double decay = std::log1p(std::sqrt(1 - e * e)) - std::log(e) - std::sqrt(1 - e * e);
  const double harmonics =
      (resolution.digits * std::numbers::ln10 + 7) / decay + resolution.digits / 2;
  return period / std::ceil(std::max<long double>(
                      period / step, harmonics * (options.goal == Goal::fluxes ? 1 : 2)));
}

long double bound_step(const ModeOptions& options, const Resolution& resolution) {
  if (options.orbit.kind() == OrbitKind::eccentric) return periodic_step(options, resolution);
  return resolved_phase(resolution.order, accuracy_of(resolution.digits)) /
         (4 * std::max(options.mode.m, 1) * options.orbit.azimuthal_frequency());
}

// Rounded down to four bits, so that sums of its doublings are exact.
long double unbound_step(const ModeOptions& options, const Resolution& resolution) {
  const Orbit& orbit = options.orbit;
  const bool plunge = orbit.kind() == OrbitKind::plunge;
  double step = std::numeric_limits<double>::infinity();
  for (int k = 0; k < 12; ++k) {
    const long double radius = (plunge ? 2 : orbit.periastron()) * std::exp2(k / 4.0);
    step = std::min(step, step_following(options, resolution, orbit.at(orbit.tau_inbound(radius))));
  }
  // The ringing must be followed too, and its frequency grows with l.
  if (plunge)
    step = std::min(
        step, 0.4 * std::pow(accuracy_of(resolution.digits - 10), 1.0 / 16) / (options.mode.l + 2));
  int exponent = 0;
  const double mantissa = std::frexp(step, &exponent);
  return std::ldexp(std::floor(16 * mantissa), exponent - 4);
}

void set_degree(Resolution& resolution, int degree) {
  resolution.degree = degree;
  resolution.jumps = degree;
  resolution.nodes = static_cast<int>(resolution.edges.size() - 1) * degree + 1;
}

}  // namespace

double doppler_factor(const Orbit& orbit, double sigma) {
  const long double energy = orbit.energy();
  const long double barrier = 1 + std::pow(orbit.angular_momentum() * sigma / 2, 2);
  const long double speed = std::sqrt(std::max(energy * energy - (1 - sigma) * barrier, 0.0L));
  return static_cast<double>(
      barrier / (4 * (energy + speed) * tau_rate(energy, orbit.angular_momentum(), sigma, -speed)));
}

// Every quasinormal mode decays at a rate of 0.35 or more.
double ringdown_time(double digits) { return digits * std::numbers::ln10 / 0.35; }

TurnOn turn_on(const Orbit& orbit, const Resolution& resolution) {
  constexpr double width = 0.7;
  const double half_span =
      std::exp(width * std::sqrt((resolution.digits + 1) * std::numbers::ln10));
  // Junk sent inward from radius r is back at infinity when the particle is at r (1−v)/(1+v).
  const double speed = speed_at_infinity(orbit);
  const double centre = resolution.reach * half_span * 3 * (1 + speed) / (1 - speed);
  return {centre * half_span, centre, width};
}

double step_following(const ModeOptions& options, const Resolution& resolution,
                      const OrbitPoint& point) {
  const Orbit& orbit = options.orbit;
  const auto sigma = static_cast<double>(point.sigma);
  const auto proper = static_cast<double>(
      1 / tau_rate(orbit.energy(), orbit.angular_momentum(), point.sigma, point.radial_velocity));
  const double turning =
      std::abs(static_cast<double>(orbit.angular_momentum())) * sigma * sigma / 4 * proper;
  const double falling = std::abs(static_cast<double>(point.radial_velocity)) * sigma / 2 * proper;
  const double accuracy = accuracy_of(resolution.digits);
  const double e =
      orbit.kind() == OrbitKind::plunge ? 1 : std::min(static_cast<double>(orbit.e()), 1.0);

  // Beyond m times the angular velocity, harmonics fall off by a factor that tends to 1 with e.
  const double harmonics =
      options.mode.m + (1 + 0.3 * resolution.digits + 0.4 * options.mode.l) * std::pow(e, 0.35);
  double phase = resolved_phase(resolution.order, accuracy);
  const bool interpolated = options.goal != Goal::fluxes || !orbit.bound();
  if (interpolated)
    phase = std::min(phase, orbit.bound() ? 2.0 * std::pow(accuracy, 1.0 / 40)
                                          : 2.5 * std::pow(accuracy, 1.0 / 16));
  // The jump series must still hold where the particle ends the step.
  const bool leaving = !orbit.bound() && point.radial_velocity > 0;
  const double stride = 0.6 * particle_width(options, resolution, sigma) *
                        (leaving ? 1 : doppler_factor(orbit, sigma));
  return 1 / std::max(std::max(harmonics, 1.0) * turning / phase, falling / stride);
}

Resolution automatic_resolution(const ModeOptions& options, double digits) {
  const Orbit& orbit = options.orbit;
  Resolution resolution;
  resolution.digits = digits;
  resolution.degree = std::clamp(static_cast<int>(std::lround(3 + digits)), 6, 26);
  if (orbit.kind() == OrbitKind::circular) {
    resolution.order = 8;
  } else {
    // A symmetric rule would keep, period after period, whatever is too fast for its step.
    const int stages = static_cast<int>(std::lround(2.5 + 0.4 * digits));
    resolution.order = 2 * std::clamp(stages, 3, limits::max_order / 2) - 1;
  }
  if (!orbit.bound()) {
    const double nearest =
        orbit.kind() == OrbitKind::plunge ? 10 : static_cast<double>(orbit.periastron());
    // The waveform settles as 1/r. The angular momentum still to come is that times the waveform,
    // which is v² + 1/r: so a parabola needs far less.
    const double accuracy = accuracy_of(digits);
    const double speed = speed_at_infinity(orbit);
    const double memory = options.goal == Goal::fluxes
                              ? std::clamp(speed * speed * nearest, std::sqrt(accuracy), 1.0)
                              : 1;
    resolution.reach = std::min(3 * nearest * memory / accuracy, 1e17);
    if (options.goal != Goal::fluxes)
      resolution.reach = std::max(resolution.reach, 4 * limits::max_time);
  }
  resolution.edges = edges_for(options, resolution);
  set_degree(resolution, resolution.degree);
  if (orbit.kind() == OrbitKind::circular) {
    // The steady state costs one solve at any step, so the step is short enough to leave no error.
    Resolution exact;
    exact.order = resolution.order;
    exact.digits = std::numeric_limits<long double>::digits10 + 2;
    resolution.step = bound_step(options, exact);
  } else {
    resolution.step =
        orbit.bound() ? bound_step(options, resolution) : unbound_step(options, resolution);
  }
  return resolution;
}

Resolution requested_resolution(const ModeOptions& options, double digits) {
  const Scheme& scheme = options.scheme;
  const bool from_zero = options.initial_data == InitialData::zero;
  Resolution resolution = automatic_resolution(options, digits);
  resolution.grid = scheme.grid.value_or(GridKind::elements);
  if (resolution.grid != GridKind::elements) {
    resolution.nodes = scheme.nodes.value_or(resolution.grid == GridKind::chebyshev ? 89 : 800);
    resolution.jumps = std::min(paper_jumps, resolution.nodes - 1);
    resolution.order = paper_order;
  } else if (scheme.nodes) {
    set_degree(resolution, *scheme.nodes - 1);
  }
  resolution.jumps = scheme.jumps.value_or(resolution.jumps);
  resolution.order = scheme.order.value_or(resolution.order);

  // Zero data is not smooth. Unless told otherwise, damp the part of it that the steps cannot
  // follow.
  if (from_zero && !scheme.order && resolution.grid == GridKind::elements) resolution.order |= 1;
  if (scheme.step) {
    resolution.step = *scheme.step;
  } else {
    Resolution stepping = resolution;
    stepping.degree = automatic_resolution(options, digits).degree;
    stepping.digits = std::min(digits, 2.0 * resolution.order + 2);
    ModeOptions interpolated = options;
    interpolated.goal = from_zero ? Goal::particle : options.goal;
    resolution.step = bound_step(interpolated, stepping) / (from_zero ? 2 : 1);
    // A waveform should also show the junk's ringing, where that is affordable.
    const bool ringing = options.goal == Goal::waveform || options.goal == Goal::snapshot;
    if (from_zero && ringing) {
      resolution.step =
          std::clamp(0.3L / (options.mode.l + 1), resolution.step / 20, resolution.step);
    }
  }
  if (options.orbit.kind() == OrbitKind::eccentric) {
    const long double period = options.orbit.tau_period();
    resolution.step = period / std::ceil(period / resolution.step * (1 - 1e-12L));
  }
  return resolution;
}

template <class Real>
std::unique_ptr<WaveOperator<Real>> make_operator(const Potential& potential,
                                                  const Resolution& resolution) {
  if (resolution.grid == GridKind::elements) {
    return element_operator<Real>(potential, resolution.edges, resolution.degree);
  }
  return resolution.grid == GridKind::chebyshev
             ? chebyshev_operator<Real>(potential, resolution.nodes)
             : finite_difference_operator<Real>(potential, resolution.nodes);
}

template std::unique_ptr<WaveOperator<double>> make_operator(const Potential&, const Resolution&);
template std::unique_ptr<WaveOperator<long double>> make_operator(const Potential&,
                                                                  const Resolution&);

Settings settings_of(const Resolution& resolution, double steps, bool extended) {
  return {.grid = resolution.grid,
          .nodes = resolution.nodes,
          .degree = resolution.grid == GridKind::elements ? resolution.degree : 0,
          .jumps = resolution.jumps,
          .order = resolution.order,
          .step = static_cast<double>(resolution.step),
          .steps = steps,
          .extended = extended};
}

}  // namespace rwz
