#include "server/programs/wave_request.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "rwz/errors.hpp"
#include "rwz/inspiral.hpp"
#include "rwz/limits.hpp"
#include "rwz/observer.hpp"
#include "server/programs/messages.hpp"

namespace rwz::server {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr double many_samples = 1e6;

// Two orbits, or the strong part of an encounter, at some twenty samples a cycle of the highest
// mode. A long inspiral gets seven a cycle of its last orbits.
Sampling default_sampling(const v1::Range& range, const Request& request, const Orbit& orbit,
                          int highest) {
  const double step = round_down(two_pi / (20 * highest * typical_frequency(orbit)));
  if (request.from_zero() && orbit.course().repeats()) {
    const double tau_max =
        request.tau_max.value_or(std::min(request.preset_tau_max.value_or(400), 400.0));
    return resolve_range(range, 0, 4 * tau_max, std::min(step, 2.0), limits::max_time);
  }
  if (orbit.course().repeats()) {
    return resolve_range(range, 0, 2 * two_pi / static_cast<double>(orbit.course().cycle_frequency),
                         step, limits::max_time);
  }
  if (orbit.inspiral() != nullptr &&
      samples_over(range, orbit.course().usual, step) > many_samples) {
    const double fastest = std::abs(orbit.inspiral()->facts().last_frequency);
    return sampling_within(range, orbit.course().usual,
                           round_down(two_pi / (7 * highest * fastest)), orbit.course().reach);
  }
  if (orbit.course().windowed())
    return sampling_within(range, orbit.course().usual, step, orbit.course().reach);
  const double half = round_down(60 / typical_frequency(orbit));
  return resolve_range(range, -half, 2 * half, step, limits::max_time);
}

// A long step must not cut a merger's peak off.
Interval times_asked(const v1::Range& range, const Sampling& sampling, const Course& course) {
  const double last = sampling.at(sampling.count - 1);
  if (!course.windowed()) return {sampling.from, last};
  const double end = std::min(range.has_stop() ? range.stop() : course.usual.to, course.reach.to);
  return {sampling.from, std::max(last, end)};
}

v1::PhysicalUnits physical_units(const v1::Binary& binary, const Orbit& orbit) {
  v1::PhysicalUnits units = binary_units(binary, orbit);
  if (binary.small_mass() == 0) refuse("small_mass", 0, small_mass_rule);
  require_range("distance", binary.distance(), 1e-12, 1e7);
  units.set_distance(binary.distance());
  units.set_strain_scale(binary.small_mass() * solar_mass_seconds /
                         (binary.distance() * megaparsec_seconds));
  return units;
}

}  // namespace

WaveTimes::WaveTimes(const v1::Range& range, const Request& request, const Orbit& orbit,
                     int highest_m)
    : sampling(default_sampling(range, request, orbit, std::max(2, highest_m))),
      asked(times_asked(range, sampling, orbit.course())) {}

ModeRequest WaveTimes::mode_request(const Request& request, const NamedOrbit& orbit,
                                    const Mode& mode) const {
  ModeRequest result = request.mode_request(orbit, mode, Goal::waveform);
  if (request.from_zero()) {
    result.options.sampling = sampling;
    result.options.tau_max = 0;
  }
  if (orbit.orbit.course().windowed()) result.options.window = window_round(orbit.orbit, asked);
  return result;
}

Viewpoint::Viewpoint(const v1::Observer* direction, const v1::Binary* binary, Field field,
                     const Orbit& orbit) {
  if ((direction != nullptr || binary != nullptr) && field != Field::gravity)
    throw InvalidInput("an observer and physical units apply to gravity, not to the scalar field");
  if (binary != nullptr) units = physical_units(*binary, orbit);
  if (direction == nullptr) return;
  // The slack admits π as it is usually typed.
  if (!(direction->inclination() >= 0 && direction->inclination() <= std::numbers::pi + 1e-3))
    refuse("inclination", direction->inclination(), "it must be from 0 to pi, in radians");
  require_range("phase", direction->phase(), -100, 100);
  observer = *direction;
}

void Viewpoint::describe(v1::Header& header) const {
  if (observer) *header.mutable_observer() = *observer;
  if (units) *header.mutable_units() = *units;
}

Viewpoint::Weights::Weights(const Mode& mode, const v1::Observer& observer) : m_(mode.m) {
  const auto weight = [&](int m) {
    return strain_factor(mode) *
           strain_harmonic(mode.l, m, observer.inclination(), observer.phase());
  };
  own_ = weight(mode.m);
  partner_ = mode.m != 0 ? weight(-mode.m) : 0;
}

}  // namespace rwz::server
