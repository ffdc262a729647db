#include "server/programs/messages.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "rwz/errors.hpp"
#include "rwz/observer.hpp"
#include "server/programs/inspiral_messages.hpp"
#include "server/programs/table_messages.hpp"

namespace rwz::server {
namespace {

void set_settings(v1::RequestedSettings& out, const Request& request) {
  out.set_tol(request.tolerance);
  out.set_tol_scope(request.scope == Scope::mode ? "mode" : "total");
  out.set_precision(request.precision == Precision::automatic  ? "automatic"
                    : request.precision == Precision::standard ? "double"
                                                               : "extended");
  out.set_initial_data(request.from_zero() ? "zero" : "steady");
  const Scheme& scheme = request.scheme;
  out.set_grid(grid_name(scheme.grid.value_or(GridKind::elements)));
  if (scheme.nodes) out.set_nodes(*scheme.nodes);
  if (scheme.jumps) out.set_jumps(*scheme.jumps);
  if (scheme.order) out.set_order(*scheme.order);
  if (scheme.step) out.set_step(*scheme.step);
}

void add_conventions(v1::Conventions& conventions, const Orbit& orbit) {
  if (orbit.course().repeats()) return;
  if (!orbit.course().windowed()) {
    conventions.add_notes(
        "radiated angular momentum is that of the retarded field, which keeps the incoming "
        "particle's own constant; the energy does not depend on this choice");
  }
  if (!orbit.course().falls_in) return;
  conventions.add_notes(
      "no horizon flux or field is given: the particle itself falls in, and its own field makes "
      "the sum over modes diverge");
}

}  // namespace

v1::Geodesic geodesic_message(const Orbit& orbit) {
  const auto narrow = [](long double value) { return static_cast<double>(value); };
  constexpr std::array kinds{"circular", "eccentric",  "scattering", "plunge",
                             "isco",     "trajectory", "inspiral"};
  v1::Geodesic out;
  if (orbit.inspiral() != nullptr) {
    const Orbit start = Orbit::from_elements(narrow(orbit.p()), narrow(orbit.e()));
    out = geodesic_message(orbit.angular_momentum() < 0 ? start.mirror_image() : start);
  }
  out.set_kind(kinds.at(static_cast<size_t>(orbit.kind())));
  out.set_energy(narrow(orbit.energy()));
  out.set_angular_momentum(narrow(orbit.angular_momentum()));
  if (orbit.course().falls_in || orbit.course().windowed()) return out;
  out.set_p(narrow(orbit.p()));
  out.set_e(narrow(orbit.e()));
  out.set_periastron(narrow(orbit.periastron()));
  if (!orbit.bound()) {
    out.set_scattering_angle(narrow(orbit.scattering_angle()));
    return out;
  }
  if (orbit.kind() == OrbitKind::circular) out.set_radius(out.p());
  if (orbit.p() >= 6) out.set_omega_r(narrow(orbit.radial_frequency()));
  out.set_omega_phi(narrow(orbit.azimuthal_frequency()));
  out.set_apastron(narrow(orbit.apastron()));
  return out;
}

v1::PhysicalUnits binary_units(const v1::Binary& binary, const Orbit& orbit) {
  require_range("mass", binary.mass(), 1e-3, 1e13);
  if (!(binary.small_mass() >= 0 && binary.small_mass() <= binary.mass()))
    refuse("small_mass", binary.small_mass(), small_mass_rule);
  v1::PhysicalUnits units;
  units.set_mass(binary.mass());
  units.set_small_mass(binary.small_mass());
  units.set_seconds_per_m(binary.mass() * solar_mass_seconds);
  const v1::Geodesic geodesic = geodesic_message(orbit);
  const double hertz = 1 / (2 * std::numbers::pi * units.seconds_per_m());
  if (geodesic.has_omega_r()) units.set_radial_hertz(geodesic.omega_r() * hertz);
  if (geodesic.has_omega_phi()) units.set_azimuthal_hertz(geodesic.omega_phi() * hertz);
  return units;
}

void describe_orbit(const NamedOrbit& named, bool gravity, v1::Header& header) {
  const Orbit& orbit = named.orbit;
  *header.mutable_orbit() = geodesic_message(orbit);
  header.mutable_conventions()->set_time_origin(
      orbit.table() != nullptr  ? "t and phi are those of the table"
      : orbit.course().falls_in ? "t = 0 and phi = 0 as the particle crosses r = 3"
                                : "t = 0 and phi = 0 at periastron");
  if (orbit.table() != nullptr) describe_table(named, gravity, header);
  if (orbit.inspiral() != nullptr) describe_inspiral(orbit, header);
  const Shift& shift = orbit.course().shift;
  if (!shift.any()) return;
  header.set_initial_phase_r(shift.radial_phase);
  header.set_initial_phase_phi(shift.azimuthal_phase);
  header.mutable_conventions()->set_time_origin(
      fmt::format("at t = 0 the radial phase is {} past periastron, and the azimuthal phase is {}",
                  shift.radial_phase, shift.azimuthal_phase));
}

v1::Header make_header(const std::string& command, const Request& request,
                       const NamedOrbit* orbit) {
  v1::Header header;
  header.set_command(command);
  header.set_field(request.field == Field::gravity ? "gravity" : "scalar");
  set_settings(*header.mutable_settings(), request);
  v1::Conventions& conventions = *header.mutable_conventions();
  conventions.set_units(request.field == Field::gravity ? "G = c = M = mu = 1"
                                                        : "G = c = M = q = 1");
  conventions.set_normalization(request.toolkit     ? "toolkit"
                                : request.teukolsky ? "teukolsky"
                                                    : "moncrief");
  conventions.set_time_origin("t = 0 and phi = 0 at periastron");
  conventions.set_modes("a mode's flux holds m and -m together; psi(l,-m) = (-1)^m conj psi(l,m)");
  if (orbit == nullptr) return header;
  describe_orbit(*orbit, request.field == Field::gravity, header);
  if (request.from_zero()) {
    header.mutable_settings()->set_tau_max(
        request.mode_request(*orbit, {}, Goal::fluxes).options.tau_max);
  }
  add_conventions(conventions, orbit->orbit);
  if (const auto window = request.window(orbit->orbit);
      window && (command == "flux" || command == "spectrum"))
    set_range(*header.mutable_range(), *window);
  return header;
}

double round_down(double x) {
  const double power = std::pow(10, std::floor(std::log10(x)));
  return power * (x >= 5 * power ? 5 : x >= 2 * power ? 2 : 1);
}

}  // namespace rwz::server
