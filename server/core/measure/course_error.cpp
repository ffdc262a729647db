#include "rwz/course_error.hpp"

#include <algorithm>
#include <cmath>

#include "rwz/inspiral.hpp"

namespace rwz {
namespace {

// Within this retarded time of a merger its power changes by all of itself. After the second it has
// nothing left to radiate.
constexpr double merger_time = 5;
constexpr double silence_after = 100;
// A value cannot be more wrong than by being turned round.
constexpr double worst_turn = 2;

// The particle's t on a slice, near enough for errors that grow slowly.
double time_near(const Orbit& orbit, double u) { return u + static_cast<double>(orbit.p()); }

// A bound on what is radiated within the window, over the power at this end of it.
double lasting_at(const Orbit& orbit, double u, double length) {
  const Inspiral& inspiral = *orbit.inspiral();
  if (orbit.course().falls_in) {
    const double before = inspiral.facts().duration.value - u;
    return std::min(length, merger_time + std::max(before, 0.0) / 2);
  }
  // Most of it leaves at periastron.
  const double e = inspiral.stage_at(time_near(orbit, u)).e;
  return std::max(length * std::pow(1 - e, 4), std::min(length, 0.15 / typical_frequency(orbit)));
}

}  // namespace

// No harmonic that counts turns more than l times as fast as the particle.
double mode_phase_error(const Orbit& orbit, const Mode& mode, double tau) {
  const Inspiral* inspiral = orbit.inspiral();
  return inspiral == nullptr ? 0 : mode.l * inspiral->phase_error_at(time_near(orbit, 4 * tau));
}

// A value that passes through zero has the error of a neighbour that does not.
Reading with_course_errors(const Orbit& orbit, const Mode& mode, Reading reading) {
  if (orbit.inspiral() == nullptr) return reading;
  const double part = std::min(mode_phase_error(orbit, mode, reading.tau), worst_turn);
  const double lag = orbit.inspiral()->time_error_at(time_near(orbit, 4 * reading.tau));
  const double frequency = mode.l * typical_frequency(orbit);
  const auto widen = [&](Measured& psi, Measured& dt) {
    psi.error += std::max(part * std::abs(psi.value),
                          std::min(lag, worst_turn / frequency) * std::abs(dt.value));
    dt.error += part * std::max(std::abs(dt.value), frequency * std::abs(psi.value));
  };
  for (BoundaryValues* boundary : {&reading.infinity, &reading.horizon})
    widen(boundary->psi, boundary->dt);
  if (!reading.has_particle) return reading;
  for (Limits* side : {&reading.inner, &reading.outer}) {
    widen(side->psi, side->dt);
    const double slope = std::max(std::abs(side->dr.value), std::abs(side->psi.value) / reading.r);
    side->dr.error += part * slope;
    side->drr.error += part * std::max(std::abs(side->drr.value), slope / reading.r);
  }
  return reading;
}

// Each end that is fixed in time lets in more of the inspiral, or less. Its own end moves with it.
double total_course_error(const Orbit& orbit, const Interval& window) {
  const Inspiral* inspiral = orbit.inspiral();
  if (inspiral == nullptr) return 0;
  const InspiralFacts facts = inspiral->facts();
  const auto through = [&](double u) {
    return inspiral->time_error_at(time_near(orbit, u)) /
           lasting_at(orbit, u, window.to - window.from);
  };
  const bool to_the_end =
      orbit.course().falls_in
          ? window.to > facts.duration.value + facts.duration.error + silence_after &&
                window.from < facts.duration.value
          : window.to == orbit.course().usual.to;
  return facts.flux_error + through(window.from) + (to_the_end ? 0 : through(window.to));
}

// The more cycles the window has, the finer are the features that can shift.
double spectrum_course_error(const Orbit& orbit, const Mode& mode, const Interval& window) {
  if (orbit.inspiral() == nullptr) return 0;
  const auto turned =
      static_cast<double>(std::abs(orbit.at(window.to / 4).phi - orbit.at(window.from / 4).phi));
  const double total = total_course_error(orbit, window);
  return total + std::min(total * mode.l * turned, 1.0);
}

}  // namespace rwz
