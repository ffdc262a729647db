#include "server/programs/force_request.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "server/programs/job_size.hpp"
#include "server/programs/messages.hpp"
#include "server/programs/orbit_fluxes.hpp"

namespace rwz::server {
namespace {

constexpr double usual_mode_tolerance = 1e-10;
// A moving particle's limits have their least error estimates in double precision here. Measure the
// time of `rwz selfforce --field scalar --p 10 --e 0.3`.
constexpr double best_double_tolerance = 3e-12;
constexpr double wide_radius = 30;
// With fewer l the tail of the redshift cannot even be bounded.
constexpr int least_redshift_l = 4;
// CPU seconds for each time: for its parameters, and for the fits of one l.
constexpr double parameter_seconds = 0.02;
constexpr double fit_seconds = 1e-3;
constexpr double encounter_times = 61;

NamedOrbit offered_orbit(const v1::JobSpec& spec) {
  NamedOrbit named = resolve_orbit(spec.orbit());
  const Course& course = named.orbit.course();
  const v1::SelfForceSpec& own = spec.selfforce();
  const bool offered =
      spec.field() == v1::FIELD_SCALAR
          ? (course.repeats() || course.passes_by()) && !own.metric()
          : course.repeats() && (own.times().empty() || (own.metric() && !course.steady()));
  if (!offered) {
    const bool scalar = spec.field() == v1::FIELD_SCALAR;
    const char* cause = scalar && own.metric() ? "field with --metric"
                        : course.repeats()     ? "use of --time"
                                               : "combination of orbit and field";
    throw InvalidInput(fmt::format(
        "this {} is not offered. These are: the scalar field on a circular orbit, or on an "
        "eccentric or a scattering one at any --time (phi_regular, f_t, f_r, f_phi); gravity on a "
        "circular orbit (delta_u, delta_psi, f_t, f_phi, --metric); gravity on an eccentric orbit "
        "(delta_u, and --metric at any --time)",
        cause));
  }
  v1::Numerics others = spec.numerics();
  others.clear_tol();
  if (others.ByteSizeLong() > 0 || !spec.modes().empty() ||
      spec.normalization() == v1::NORMALIZATION_TOOLKIT) {
    throw InvalidInput(
        "a self-force takes lmax and tol, but no list of modes and no other numerical setting");
  }
  return named;
}

// One radial period with both of its ends, or some twenty radians of an encounter.
std::vector<double> usual_times_of(const Orbit& orbit) {
  const Course& course = orbit.course();
  std::vector<double> times;
  if (!course.repeats()) {
    const double step = round_down(0.3 / course.typical_frequency);
    for (int k = -32; k <= 32; ++k) times.push_back(k * step);
    return times;
  }
  const long double radians = 4 * course.period * course.typical_frequency;
  int count = 64;
  while (count < 2 * radians && 2 * count < max_force_times) count *= 2;
  for (int k = 0; k <= count; ++k)
    times.push_back(static_cast<double>(4 * course.period * k / count));
  return times;
}

double power_of_ten_below(double value) {
  return std::stod(fmt::format("1e{}", static_cast<int>(std::floor(std::log10(value) + 1e-9))));
}

}  // namespace

ForceRequest::ForceRequest(const v1::JobSpec& spec)
    : orbit(offered_orbit(spec)),
      request(spec, steady()     ? 1e-9
                    : scatters() ? 1e-3
                                 : 1e-8),
      local(steady() || varies() || !spec.has_lmax() || spec.lmax() >= least_redshift_l),
      with_metric(spec.selfforce().metric()),
      usual_times(!steady() && spec.selfforce().times().empty() && (varies() || with_metric)) {
  require_at_most("times", spec.selfforce().times_size(), max_force_times);
  for (const double t : spec.selfforce().times()) {
    require_range("time", t, -limits::max_time, limits::max_time);
    // Nothing changes along a circular orbit.
    if (!steady()) times.push_back(t + 0.0);
  }
  if (usual_times) times = usual_times_of(orbit.orbit);
  if (times.empty()) times.push_back(0);
}

// An encounter's dissipative force is a part r^(−3/2) or less of the lowest modes. Measure the time
// and the exit status of wide ones.
ModeRequest ForceRequest::mode_request(const Mode& mode, bool finer) const {
  ModeRequest result = request.mode_request(orbit, mode, Goal::particle);
  double& tolerance = result.options.tolerance;
  if (scatters()) {
    const auto nearest = static_cast<double>(orbit.orbit.course().innermost);
    tolerance = std::clamp(power_of_ten_below(request.tolerance * 1e-3 * std::pow(nearest, -1.5)),
                           1e-11, 1e-6);
    // Beyond 10⁻¹¹ a mode takes ten times as long.
    if (finer) tolerance = power_of_ten_below(tolerance / (tolerance > 2e-10 ? 100 : 10));
  } else if (finer) {
    // Far out the scalar force is an ever smaller part of its modes.
    const bool wide = varies() && orbit.orbit.course().innermost > wide_radius;
    tolerance = steady() || wide ? limits::min_tolerance : varies() ? 1e-13 : 1e-12;
  } else if (steady() || request.tolerance >= 1e-6) {
    tolerance = usual_mode_tolerance;
  } else {
    tolerance = varies() ? best_double_tolerance : 1e-11;
    result.options.precision = Precision::standard;
  }
  return result;
}

// A given lmax bounds the sum at the particle. Flux balance needs every l all the same; but the
// rates of gravity on an eccentric orbit, and an encounter's energy, are those of the same l.
Request ForceRequest::flux_request() const {
  Request fluxes = request;
  fluxes.tolerance = scatters()
                         ? std::max(power_of_ten_below(request.tolerance / work_tightening / 10),
                                    usual_mode_tolerance)
                         : std::min(request.tolerance, usual_mode_tolerance);
  if (steady() || (varies() && !scatters())) fluxes.modes.clear();
  return fluxes;
}

// Fitted to tests/bench/estimates.py, as the next is.
int ForceRequest::likely_lmax() const {
  if (!request.modes.empty()) return request.modes.back().l;
  const Course& course = orbit.orbit.course();
  const auto nearest = static_cast<double>(course.innermost);
  const double digits = -std::log10(request.tolerance / (scatters() ? work_tightening : 1));
  const double per_digit =
      (request.field == Field::scalar ? 1.2 : 1.8) + 10 / nearest + 3 * course.initial_speed;
  return std::clamp(static_cast<int>(digits * per_digit), 8, limits::max_l);
}

// On a circle many sums take a second attempt, above all for the scalar force, which is small
// beside its modes.
double ForceRequest::second_chance() const {
  if (!steady()) return std::clamp(std::log10(1e-8 / request.tolerance), 0.06, 1.0);
  return request.tolerance >= 1e-7 ? 0 : 0.5;
}

Workload ForceRequest::workload() const {
  Workload fluxes = flux_workload(flux_request(), orbit);
  if (!local && !with_metric) return fluxes;
  Workload total = sum_workload();
  fluxes.modes = 0;
  total.add(fluxes);
  return total;
}

Workload ForceRequest::sum_workload() const {
  if (!local && !with_metric) return {};
  const auto attempt = [&](bool finer) {
    return modes_workload(modes_between(request.field, lowest_l(request.field), likely_lmax()),
                          [&](const Mode& mode) { return mode_request(mode, finer); });
  };
  Workload total = attempt(false);
  total.seconds += second_chance() * attempt(true).seconds;
  // The job's own run and its watcher each make the sums.
  const double sums =
      varies() ? static_cast<double>(times.size()) + (scatters() ? encounter_times : 0) : 1;
  total.seconds +=
      2 * (reading_seconds(orbit.orbit, total.modes, 2 * static_cast<double>(times.size())) +
           (varies() ? sums * (parameter_seconds + fit_seconds * likely_lmax()) : 0));
  return total;
}

}  // namespace rwz::server
