#include "server/core/evolution/pace.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "server/core/evolution/evolution.hpp"
#include "server/core/grid/element_edges.hpp"
#include "server/core/measure/demands.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {
namespace {

// Tuned numbers; docs/architecture.md says how to measure one again.

// The particle's element is this much more accurate than the rest, as each node that it crosses
// leaves a noise. Measure on the limits at the particle at e = 0.5.
constexpr double crossing_margin = 0.03;
// That noise is fast, so it weighs more in the rates of a slow particle's field. The margin
// tightens as 4σ beyond r = 8, down to this factor. Measure on ∂tΨ at the particle at p = 1000.
constexpr double least_slowness = 1e-3;
// In a mean flux that noise is the largest error, and the filter keeps the steps' own errors from
// folding back. So the margin is this much tighter, and the steps this much longer. Measure the
// time of the eccentric benchmarks.
constexpr double mean_flux_margin = 0.2;
constexpr double mean_flux_stride = 1.25;

// The steps follow m + (1 + a·digits + b·l)·eᶜ times the angular velocity, as the harmonics beyond
// m fall off by a factor that tends to 1 with e. Measure a on l = 2 at several tolerances, b on
// l = 30, and c on e from 0.01 to 0.9.
constexpr double harmonics_per_digit = 0.3;
constexpr double harmonics_per_l = 0.4;
constexpr double eccentricity_power = 0.35;

// On a windowed orbit that is nearly a circle, all of a mode has the highest frequency that is
// followed. Measure the time of the plunge from the ISCO.
constexpr double circle_margin = 1.25;

// A signal that is read between steps may turn by phase·accuracy^(1/points) in one, where `points`
// is the width of its interpolation. Measure on waveforms, at times between the steps.
struct Interpolation {
  double phase;
  int points;
};
constexpr Interpolation even_samples{2.0, 40};
constexpr Interpolation graded_samples{2.5, 16};

// The part of its element that the particle may cross in one step, so that the jump series still
// holds where the step ends. Measure on radial infall at E = 2.
constexpr double longest_stride = 0.6;
// From this σ on an unbound orbit bends so quickly that it may cross only this much of that.
// Measure on (2,0) of the plunge with E = 1.2 and L = 3.
constexpr double bending_sigma = 0.2;
constexpr double bending_part = 0.6;

// Within this many periastra, a fast particle's waves reach the hole shifted to the blue, by 1 plus
// this times its speed squared. Measure on the horizon's flux at E = 2 and L = 100.
constexpr double passing_reach = 3;
constexpr double passing_shift = 1.3;

// No quasinormal mode decays more slowly in τ. The gravitational l = 2 has 4 × 0.089.
constexpr double slowest_ringdown = 0.35;

// A rule with fewer stages must follow the angle, and this many times the field's power of r, with
// this much to spare. Measure the time of the eccentric benchmarks.
constexpr double radial_weight = 4;
constexpr double lower_order_margin = 1.3;

// Motion whose derivative of order n is D is followed by steps of this times (accuracy/D)^(1/n),
// and by elements that span this many of those steps, in r and t, for each degree. Measure with
// audit_tables, on the wiggling orbits.
constexpr double detail_step = 1.4;
constexpr double detail_width = 0.2;

// At ten digits, a plunge's step is at most this over l + 2, to follow the ringing; interpolation
// decides how that goes with the digits. Measure on the ringdown of l = 2 and l = 20.
constexpr double ringing_phase_per_step = 0.4;
constexpr double ringing_step_digits = 10;

// Of φ, and of ln r, in τ.
std::array<double, 2> rates_at(const OrbitPoint& point, const Momenta& momenta) {
  const auto sigma = static_cast<double>(point.sigma);
  const auto proper = static_cast<double>(
      1 / tau_rate(momenta.energy, momenta.angular_momentum, point.sigma, point.radial_velocity));
  return {std::abs(static_cast<double>(momenta.angular_momentum)) * sigma * sigma / 4 * proper,
          std::abs(static_cast<double>(point.radial_velocity)) * sigma / 2 * proper};
}

// A windowed orbit's changes along its way. On a wide ellipse the two terms are e sin χ and e cos
// χ.
double eccentricity_at(const Course& course, const OrbitPoint& point, const Momenta& momenta) {
  if (!course.windowed()) return course.eccentricity;
  const Extended r = point.radius();
  const Extended pull = free_fall<Extended>(momenta.angular_momentum, point.sigma) * r * r;
  return std::min(2 * static_cast<double>(hypot(point.radial_velocity * sqrt(r), pull)), 1.0);
}

double harmonics_of(const ModeOptions& options, const Resolution& resolution, double eccentricity) {
  const double beyond =
      1 + harmonics_per_digit * resolution.digits + harmonics_per_l * options.mode.l;
  const double least =
      options.orbit.course().windowed() ? std::max(options.mode.m, 1) * circle_margin : 1;
  return std::max(options.mode.m + beyond * std::pow(eccentricity, eccentricity_power), least);
}

}  // namespace

bool reads_between_steps(const ModeOptions& options) {
  return !demands_of(options).fluxes || !options.orbit.course().repeats();
}

double moving_particle_width(const ModeOptions& options, const Resolution& resolution,
                             double sigma) {
  const double further = demands_of(options).particle   ? std::clamp(4 * sigma, least_slowness, 1.0)
                         : reads_between_steps(options) ? 1
                                                        : mean_flux_margin;
  const double width = element_width(resolution.degree, growth_of(options.mode),
                                     resolution.accuracy() * (crossing_margin * further));
  const Worldline& worldline = options.orbit.worldline();
  const double detail = worldline.detail_outside(sigma);
  if (detail == 0) return width;
  // That detail is squeezed already.
  return std::min(width, detail_width * resolution.degree * step_for_detail(resolution, detail) *
                             2 * sigma / worldline.doppler_factor(sigma));
}

double step_for_detail(const Resolution& resolution, double detail) {
  return detail_step * std::pow(resolution.accuracy() / detail, 1.0 / detail_order);
}

double step_for_ringing(const Mode& mode, const Resolution& resolution) {
  const double gain = std::pow(10, -(resolution.digits - ringing_step_digits));
  return ringing_phase_per_step * std::pow(gain, 1.0 / graded_samples.points) / (mode.l + 2);
}

double steps_per_e_fold(const Resolution& resolution) {
  return 4 + 3 * std::pow(10, resolution.digits / graded_samples.points);
}

double step_following(const ModeOptions& options, const Resolution& resolution,
                      const OrbitPoint& point) {
  const Orbit& orbit = options.orbit;
  const Course& course = orbit.course();
  const auto sigma = static_cast<double>(point.sigma);
  const Momenta momenta = orbit.worldline().momenta(point);
  const auto [turning, falling] = rates_at(point, momenta);
  const double harmonics =
      harmonics_of(options, resolution, eccentricity_at(course, point, momenta));
  double phase = resolved_phase(resolution.order, resolution.accuracy());
  if (!reads_between_steps(options)) {
    phase *= is_automatic(options) ? mean_flux_stride : 1;
  } else {
    const Interpolation& samples = course.repeats() ? even_samples : graded_samples;
    phase = std::min(phase, samples.phase * std::pow(resolution.accuracy(), 1.0 / samples.points));
  }
  // Only a grid that moves with the particle has wide elements for it on the way out.
  const bool leaving = course.passes_by() && point.radial_velocity > 0;
  const double bending = !course.repeats() && sigma > bending_sigma ? bending_part : 1;
  const double stride = longest_stride * bending *
                        moving_particle_width(options, resolution, sigma) *
                        (leaving ? 1 : orbit.worldline().doppler_factor(sigma));
  const bool passing = course.passes_by() && sigma * passing_reach > 2 / course.innermost;
  const double shift = passing ? 1 + passing_shift * std::pow(course.initial_speed, 2) : 1;
  const double power_law = course.windowed() ? falling * steps_per_e_fold(resolution) : 0;
  return 1 / (shift * std::max({harmonics * turning / phase, falling / stride, power_law}));
}

StepOrders::StepOrders(const ModeOptions& options, const Resolution& resolution)
    : orbit_(options.orbit),
      harmonics_(harmonics_of(options, resolution, orbit_.course().eccentricity)),
      powers_(radial_weight * growth_of(options.mode)),
      highest_(resolution.order) {
  for (int order = highest_ - 4; order > 3; order -= 4)
    phases_.push_back(resolved_phase(order, resolution.accuracy()) / lower_order_margin);
}

int StepOrders::lowest(const OrbitPoint& from, const OrbitPoint& to) const {
  const auto [turning, falling] =
      rates_at(from.sigma > to.sigma ? from : to, {orbit_.energy(), orbit_.angular_momentum()});
  const double phase =
      std::max(harmonics_ * turning, powers_ * falling) * static_cast<double>(to.tau - from.tau);
  return highest_ - 4 * static_cast<int>(std::ranges::count_if(
                            phases_, [&](double allowed) { return phase <= allowed; }));
}

double ringdown_time(double digits) { return digits * std::numbers::ln10 / slowest_ringdown; }

}  // namespace rwz
