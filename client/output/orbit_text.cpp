#include "client/output/orbit_text.hpp"

#include <fmt/core.h>

namespace rwz::client {

std::string orbit_text(const v1::Geodesic& orbit) {
  std::string text = orbit.kind() == "plunge" ? "plunge" : orbit.kind() + " orbit";
  if (is_retrograde(orbit)) text.insert(0, "retrograde ");
  if (orbit.has_radius()) text += fmt::format(", r = {}", orbit.radius());
  if (orbit.has_p() && !orbit.has_radius())
    text += fmt::format(", p = {:.12g}, e = {:.12g}", orbit.p(), orbit.e());
  text += fmt::format("\n# E = {:.12g}, L = {:.12g}", orbit.energy(), orbit.angular_momentum());
  if (orbit.has_omega_phi()) text += fmt::format(", omega_phi = {:.12g}", orbit.omega_phi());
  if (orbit.has_radius()) return text;
  if (orbit.has_omega_r()) text += fmt::format(", omega_r = {:.12g}", orbit.omega_r());
  if (orbit.has_periastron()) text += fmt::format("\n# periastron = {:.12g}", orbit.periastron());
  if (orbit.has_apastron()) text += fmt::format(", apastron = {:.12g}", orbit.apastron());
  if (orbit.has_scattering_angle())
    text += fmt::format(", scattering angle = {:.12g} rad", orbit.scattering_angle());
  return text;
}

std::string title_of(const v1::Header& header) {
  const v1::Geodesic& orbit = header.orbit();
  std::string title = header.field() == "gravity" ? "Gravity" : "Scalar field";
  if (is_retrograde(orbit) && orbit.has_apastron()) title += ", retrograde";
  if (orbit.has_radius())
    return title + fmt::format(", circular orbit at r = {} M", orbit.radius());
  if (orbit.kind() == "eccentric")
    return title + fmt::format(", p = {:.8g} M, e = {:.8g}", orbit.p(), orbit.e());
  if (!header.has_orbit()) return title;
  return title + fmt::format(", {} with E = {:.6g}, L = {:.6g} M", orbit.kind(), orbit.energy(),
                             orbit.angular_momentum());
}

bool has_horizon_waveform(const v1::Geodesic& orbit) { return orbit.kind() != "plunge"; }

bool force_varies(const v1::Header& header) {
  return header.field() == "scalar" && header.orbit().kind() == "eccentric";
}

}  // namespace rwz::client
