#include "server/programs/inspiral_messages.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "rwz/observer.hpp"

namespace rwz::server {

void describe_inspiral(const Orbit& orbit, v1::Header& header) {
  const InspiralFacts facts = orbit.inspiral()->facts();
  v1::Inspiral& inspiral = *header.mutable_inspiral();
  inspiral.set_mass_ratio(facts.mass_ratio);
  inspiral.set_plunges(orbit.course().falls_in);
  v1::Conventions& conventions = *header.mutable_conventions();
  conventions.set_time_origin(
      orbit.course().falls_in ? "t = 0 and phi = 0 at the start of the inspiral"
                              : "t = 0 and phi = 0 at the start of the inspiral, at periastron");
  conventions.add_notes(fmt::format(
      "the errors shown are numerical. The model has an error of its own, which is not in them: it "
      "is of first order in the mass ratio, with no conservative self-force. That costs radians of "
      "phase over a whole inspiral, and a relative error of about {:g} in each amplitude",
      facts.mass_ratio));
  if (orbit.course().falls_in) return;
  inspiral.set_separatrix_offset(facts.separatrix_offset);
  conventions.add_notes(fmt::format(
      "the inspiral ends {:.4g} outside the separatrix p = 6 + 2e, where the orbit no longer "
      "changes slowly, and has no plunge; "
      "--trajectory takes a worldline of your own further. Beyond both ends it becomes a geodesic",
      facts.separatrix_offset));
}

v1::InspiralSummary inspiral_summary(const InspiralFacts& facts, double mass) {
  constexpr double cycle = 2 * std::numbers::pi;
  v1::InspiralSummary summary;
  summary.set_duration(facts.duration.value);
  summary.set_duration_error(facts.duration.error);
  summary.set_cycles(std::abs(facts.phase.value) / cycle);
  summary.set_phase_error(facts.phase.error);
  summary.set_flux_orbits(facts.flux_orbits);
  summary.set_flux_error(facts.flux_error);
  if (facts.separatrix_offset > 0) {
    summary.set_radial_cycles(facts.radial_phase / cycle);
    summary.set_final_p(facts.p);
    summary.set_final_e(facts.e);
    summary.set_final_energy(facts.energy);
    summary.set_final_angular_momentum(facts.angular_momentum);
  }
  if (mass == 0) return summary;
  const double seconds = mass * solar_mass_seconds;
  summary.set_duration_seconds(facts.duration.value * seconds);
  summary.set_initial_hertz(facts.first_frequency / (cycle * seconds));
  summary.set_final_hertz(facts.last_frequency / (cycle * seconds));
  return summary;
}

}  // namespace rwz::server
