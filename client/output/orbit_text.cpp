#include "client/output/orbit_text.hpp"

#include <fmt/format.h>

namespace rwz::client {
namespace {

std::string subject_of(const v1::Header& header) {
  const v1::Geodesic& orbit = header.orbit();
  std::string title = header.command() == "orbit"   ? "Path"
                      : header.field() == "gravity" ? "Gravity"
                                                    : "Scalar field";
  if (is_retrograde(orbit) && orbit.has_apastron()) title += ", retrograde";
  if (header.has_inspiral()) {
    return title + fmt::format(", inspiral from {} at a mass ratio of {}",
                               orbit.e() > 0
                                   ? fmt::format("p = {:.6g} M, e = {:.6g}", orbit.p(), orbit.e())
                                   : fmt::format("r = {:.6g} M", orbit.p()),
                               header.inspiral().mass_ratio());
  }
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

std::string orbit_text(const v1::Header& header) {
  const v1::Geodesic& orbit = header.orbit();
  const std::string& kind = orbit.kind();
  std::string text = kind == "isco"                             ? "plunge from the ISCO"
                     : kind == "plunge" || kind == "trajectory" ? kind
                                                                : kind + " orbit";
  if (header.has_inspiral())
    text =
        fmt::format("inspiral, mass ratio = {}, from the geodesic", header.inspiral().mass_ratio());
  if (is_retrograde(orbit)) text.insert(0, "retrograde ");
  const char* comma = header.has_inspiral() ? "" : ",";
  if (orbit.has_radius()) text += fmt::format("{} r = {}", comma, orbit.radius());
  if (orbit.has_p() && !orbit.has_radius())
    text += fmt::format("{} p = {:.12g}, e = {:.12g}", comma, orbit.p(), orbit.e());
  text += fmt::format("\nE = {:.12g}, L = {:.12g}", orbit.energy(), orbit.angular_momentum());
  if (kind == "trajectory") text += " at its first row";
  if (orbit.has_omega_phi()) text += fmt::format(", omega_phi = {:.12g}", orbit.omega_phi());
  if (orbit.has_radius()) return text;
  if (orbit.has_omega_r()) text += fmt::format(", omega_r = {:.12g}", orbit.omega_r());
  if (orbit.has_periastron()) text += fmt::format("\nperiastron = {:.12g}", orbit.periastron());
  if (orbit.has_apastron()) text += fmt::format(", apastron = {:.12g}", orbit.apastron());
  if (orbit.has_scattering_angle())
    text += fmt::format(", scattering angle = {:.12g} rad", orbit.scattering_angle());
  return text;
}

std::string range_line(const v1::TimeRange& range) {
  return fmt::format("over the retarded times u from {:.10g} to {:.10g}", range.start(),
                     range.stop());
}

std::string title_of(const v1::Header& header) {
  if (header.has_observer())
    return fmt::format("{}, inclination {:.4g} rad", subject_of(header),
                       header.observer().inclination());
  if (!header.has_range()) return subject_of(header);
  return fmt::format("{}, u from {:.6g} to {:.6g} M", subject_of(header), header.range().start(),
                     header.range().stop());
}

bool has_horizon_waveform(const v1::Header& header) {
  const std::string& kind = header.orbit().kind();
  return kind != "plunge" && kind != "isco" && header.trajectory().future() != "plunge" &&
         !header.inspiral().plunges();
}

bool force_varies(const v1::Header& header) {
  return header.field() == "scalar" && header.orbit().kind() != "circular";
}

}  // namespace rwz::client
