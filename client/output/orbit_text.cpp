#include "client/output/orbit_text.hpp"

#include <fmt/core.h>

namespace rwz::client {
namespace {

std::string subject_of(const v1::Header& header) {
  const v1::Geodesic& orbit = header.orbit();
  std::string title = header.command() == "orbit"   ? "Path"
                      : header.field() == "gravity" ? "Gravity"
                                                    : "Scalar field";
  if (is_retrograde(orbit) && orbit.has_apastron()) title += ", retrograde";
  if (orbit.kind() == "isco") return title + ", plunge from the ISCO";
  if (orbit.kind() == "trajectory")
    return title + fmt::format(", trajectory of {} rows", header.trajectory().rows());
  if (orbit.has_radius())
    return title + fmt::format(", circular orbit at r = {} M", orbit.radius());
  if (orbit.kind() == "eccentric")
    return title + fmt::format(", p = {:.8g} M, e = {:.8g}", orbit.p(), orbit.e());
  if (!header.has_orbit()) return title;
  return title + fmt::format(", {} with E = {:.6g}, L = {:.6g} M", orbit.kind(), orbit.energy(),
                             orbit.angular_momentum());
}

}  // namespace

std::string orbit_text(const v1::Geodesic& orbit) {
  const std::string& kind = orbit.kind();
  std::string text = kind == "isco"                             ? "plunge from the ISCO"
                     : kind == "plunge" || kind == "trajectory" ? kind
                                                                : kind + " orbit";
  if (is_retrograde(orbit)) text.insert(0, "retrograde ");
  if (orbit.has_radius()) text += fmt::format(", r = {}", orbit.radius());
  if (orbit.has_p() && !orbit.has_radius())
    text += fmt::format(", p = {:.12g}, e = {:.12g}", orbit.p(), orbit.e());
  text += fmt::format("\n# E = {:.12g}, L = {:.12g}", orbit.energy(), orbit.angular_momentum());
  if (kind == "trajectory") text += " at its first row";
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
  if (!header.has_range()) return subject_of(header);
  return fmt::format("{}, u from {:.6g} to {:.6g} M", subject_of(header), header.range().start(),
                     header.range().stop());
}

bool has_horizon_waveform(const v1::Header& header) {
  const std::string& kind = header.orbit().kind();
  return kind != "plunge" && kind != "isco" && header.trajectory().future() != "plunge";
}

bool force_varies(const v1::Header& header) {
  return header.field() == "scalar" && header.orbit().kind() == "eccentric";
}

}  // namespace rwz::client
