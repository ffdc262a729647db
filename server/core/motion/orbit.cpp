// From the names of an orbit to its worldline, with every range checked.
#include "rwz/orbit.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <utility>

#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "server/core/motion/bound_elements.hpp"
#include "server/core/motion/geodesic.hpp"
#include "server/core/motion/shifted.hpp"
#include "server/core/motion/table_worldline.hpp"
#include "server/core/physics/slicing.hpp"

namespace rwz {
namespace {

void require_outside_separatrix(double p, double e) {
  // The slack admits a gap that was typed as the limit itself and rounded.
  if (!(p - 6 - 2 * e >= limits::min_separatrix_gap * (1 - 1e-6))) {
    refuse("p", p,
           fmt::format("it must exceed the separatrix 6 + 2e = {:.12g} by at least {}", 6 + 2 * e,
                       limits::min_separatrix_gap));
  }
}

[[noreturn]] void refuse_whirling(std::string_view field, double value) {
  refuse(field, value,
         fmt::format("the orbit is so near the critical angular momentum that it whirls more than "
                     "the limit of {} turns",
                     limits::max_whirls));
}

bool whirls_too_long(const Orbit& orbit) {
  // Far beyond either end of its table, an orbit stays at that end.
  constexpr long double ever = farthest_radius * farthest_radius;
  return !(std::abs(orbit.at(ever).phi - orbit.at(-ever).phi) <=
           2 * std::numbers::pi_v<long double> * limits::max_whirls);
}

void require_near_enough(std::string_view field, double value, long double periastron) {
  if (!(periastron <= limits::max_unbound_periastron)) {
    refuse(field, value,
           fmt::format("the periastron is {:.6g}, and the limit for scattering is {}",
                       static_cast<double>(periastron), limits::max_unbound_periastron));
  }
}

// A refusal of numbers that were derived says what they came from.
template <class Make>
Orbit with_origin(const std::string& origin, Make make) {
  try {
    return make();
  } catch (const InvalidInput& error) {
    throw InvalidInput(fmt::format("with {}, {}", origin, error.what()));
  }
}

}  // namespace

long double OrbitPoint::time() const { return 4 * (tau - height(sigma)); }

Orbit Orbit::circular(double radius) {
  require_range("radius", radius, limits::min_radius, limits::max_radius);
  return Orbit(circular_geodesic(radius, 1));
}

Orbit Orbit::from_elements(double p, double e) {
  if (!(e >= 0 && std::isfinite(e)) || (e > limits::max_bound_eccentricity && e < 1)) {
    refuse("e", e,
           fmt::format("it must be from 0 to {} for a bound orbit, or at least 1 for scattering",
                       limits::max_bound_eccentricity));
  }
  if (e == 0) {
    require_range("p", p, limits::min_radius, limits::max_radius);
    return circular(p);
  }
  require_outside_separatrix(p, e);
  if (e >= 1) {
    require_near_enough("p", p, p / (1 + e));
    if (!(p > 3 + e * e && energy_of(p, e) <= limits::max_energy)) {
      refuse("e", e,
             fmt::format("at p = {} the energy would pass the limit of {}", p, limits::max_energy));
    }
    Orbit orbit(scattering_geodesic(p, e, 1));
    if (whirls_too_long(orbit)) refuse_whirling("p", p);
    return orbit;
  }
  if (!(p / (1 - e) <= limits::max_apastron * (1 + 1e-12))) {
    refuse("p", p,
           fmt::format("the apastron p/(1 - e) is {:.6g}, and the limit is {}", p / (1 - e),
                       limits::max_apastron));
  }
  return Orbit(eccentric_geodesic(p, e, 1));
}

Orbit Orbit::from_constants(double energy, double angular_momentum) {
  if (!(energy > 0 && energy <= limits::max_energy))
    refuse("energy", energy,
           fmt::format("it must be between 0 and 1 for a bound orbit, or from 1 to {}",
                       limits::max_energy));
  if (!std::isfinite(angular_momentum)) {
    refuse("angular_momentum", angular_momentum, "it must be a finite number");
  }
  if (energy < 1) {
    const auto [p, e] = bound_elements(energy, angular_momentum);
    const Orbit orbit =
        with_origin(fmt::format("energy = {} and angular_momentum = {}", energy, angular_momentum),
                    [p = p, e = e] { return from_elements(p, e); });
    return angular_momentum < 0 ? orbit.mirror_image() : orbit;
  }
  const long double momentum_squared = square(angular_momentum);
  const auto speed_squared = [=](long double sigma) {
    return radial_speed_squared(energy, angular_momentum, sigma);
  };
  // The top of the potential barrier, if there is one, decides between scattering and capture.
  const long double top = barrier_top(angular_momentum);
  if (abs(speed_squared(top)) < 1e-13L) refuse_whirling("angular_momentum", angular_momentum);

  std::shared_ptr<const Worldline> worldline;
  if (speed_squared(top) < 0) {
    const long double outermost = 2 / limits::max_unbound_periastron / 2;
    if (speed_squared(outermost) < 0) {
      refuse("angular_momentum", angular_momentum,
             fmt::format("the periastron passes the limit for scattering, {}",
                         limits::max_unbound_periastron));
    }
    const long double nearest = zero_of(speed_squared, outermost, top);
    require_near_enough("angular_momentum", angular_momentum, 2 / nearest);
    // The cubic's other two roots have the sum 1 − σ₂ and this product.
    const long double product =
        -4 * (energy - 1.0L) * (energy + 1.0L) / (momentum_squared * nearest);
    const long double lowest =
        2 * product / (1 - nearest + std::sqrt(square(1 - nearest) - 4 * product));
    worldline = scattering_geodesic(4 / (nearest + lowest), (nearest - lowest) / (nearest + lowest),
                                    angular_momentum < 0 ? -1 : 1);
  } else {
    worldline = plunging_geodesic(energy, angular_momentum);
  }
  Orbit orbit(worldline);
  if (whirls_too_long(orbit)) refuse_whirling("angular_momentum", angular_momentum);
  return orbit;
}

Orbit Orbit::from_apsides(double periastron, double apastron) {
  require_range("periastron", periastron, limits::min_radius, limits::max_radius);
  if (!(apastron >= periastron && std::isfinite(apastron)))
    refuse("apastron", apastron,
           fmt::format("it must be a number, and at least the periastron, {}", periastron));
  const long double near = periastron;
  const long double far = apastron;
  return with_origin(fmt::format("periastron = {} and apastron = {}", periastron, apastron), [&] {
    // Far apart, they would round to the e = 1 of a parabola.
    if (far > near) require_range("apastron", apastron, periastron, limits::max_apastron);
    return from_elements(static_cast<double>(2 * near * far / (far + near)),
                         static_cast<double>((far - near) / (far + near)));
  });
}

Orbit Orbit::from_encounter(double velocity, double impact_parameter) {
  const long double fastest = std::sqrt(1 - 1 / square(limits::max_energy));
  if (!(velocity > 0 && velocity <= fastest)) {
    refuse("velocity", velocity,
           fmt::format("it must be above 0, and at most {:.6f} of the speed of light",
                       static_cast<double>(fastest) - 5e-7));
  }
  if (!std::isfinite(impact_parameter))
    refuse("impact_parameter", impact_parameter, "it must be a finite number");
  const long double energy = 1 / std::sqrt(1 - square(velocity));
  return with_origin(
      fmt::format("velocity = {} and impact_parameter = {}", velocity, impact_parameter), [&] {
        return from_constants(static_cast<double>(energy),
                              static_cast<double>(energy * velocity * impact_parameter) + 0.0);
      });
}

Orbit Orbit::from_trajectory(Trajectory table) {
  validate(table);
  return Orbit(table_worldline(std::move(table)));
}

Orbit Orbit::isco_plunge() { return Orbit(isco_geodesic(1)); }

Orbit Orbit::mirror_image() const { return Orbit(worldline_->mirror_image()); }

Orbit Orbit::with_phases(double radial, double azimuthal) const {
  for (const auto& [field, phase] :
       {std::pair("initial_phase_r", radial), {"initial_phase_phi", azimuthal}}) {
    require_range(field, phase, -limits::max_initial_phase, limits::max_initial_phase);
    if (phase != 0 && !bound()) refuse(field, phase, "only a bound orbit or an inspiral has it");
  }
  // Every point of a circle is its periastron.
  const long double ahead = course().period > 0 ? radial / radial_frequency() : 0;
  return Orbit(shifted(unshifted().worldline_, {radial + 0.0, azimuthal + 0.0, ahead / 4,
                                                azimuthal - azimuthal_frequency() * ahead}));
}

Orbit Orbit::unshifted() const {
  return course().shift.any() ? Orbit(worldline_->unshifted()) : *this;
}

const Course& Orbit::course() const { return worldline_->course(); }
const TableFacts* Orbit::table() const { return worldline_->table(); }
const Inspiral* Orbit::inspiral() const { return worldline_->inspiral(); }
OrbitKind Orbit::kind() const { return worldline_->elements().kind; }
long double Orbit::energy() const { return worldline_->elements().energy; }
long double Orbit::angular_momentum() const { return worldline_->elements().angular_momentum; }
long double Orbit::p() const { return worldline_->elements().p; }
long double Orbit::e() const { return worldline_->elements().e; }
long double Orbit::scattering_angle() const { return worldline_->elements().scattering_angle; }
long double Orbit::tau_inbound(long double radius) const { return worldline_->tau_inbound(radius); }
long double Orbit::tau_outbound(long double radius) const {
  return worldline_->tau_outbound(radius);
}
OrbitPoint Orbit::at(long double tau) const { return worldline_->at(tau); }
OrbitPoint Orbit::at_time(long double t) const { return worldline_->at_time(t); }

}  // namespace rwz
