// The numbers that name an orbit. Flags, ranges and the columns of a list all take these.
#pragma once

#include <array>

#include "rwz/v1/spec.pb.h"

namespace rwz::client {

struct OrbitName {
  const char* name;  ///< in the API, in a list and in Python; a flag has '-' for '_'
  int way;           ///< the names of one way to give an orbit go together
  void (v1::Orbit::*set)(double);
  const char* symbol;
  const char* help;
};

inline constexpr std::array<OrbitName, 9> orbit_names{{
    {"radius", 0, &v1::Orbit::set_radius, "R", "Circular, from 3.01 to 1e4"},
    {"p", 1, &v1::Orbit::set_p, "P", "Semi-latus rectum: r = p/(1 + e cos chi)"},
    {"e", 1, &v1::Orbit::set_e, "E", "Eccentricity: up to 0.95, or from 1 on for scattering"},
    {"energy", 2, &v1::Orbit::set_energy, "E", "Below 1 bound; from 1 to 2 scattering or a plunge"},
    {"angular_momentum", 2, &v1::Orbit::set_angular_momentum, "L",
     "With --energy; 0 is radial infall, and below 0 retrograde"},
    {"periastron", 3, &v1::Orbit::set_periastron, "R", "The smallest radius of a bound orbit"},
    {"apastron", 3, &v1::Orbit::set_apastron, "R", "Its largest radius, up to 2000"},
    {"velocity", 4, &v1::Orbit::set_velocity, "V",
     "An unbound orbit's speed at infinity, up to 0.866"},
    {"impact_parameter", 4, &v1::Orbit::set_impact_parameter, "B", "With --velocity"},
}};

/// Why a spin other than zero is refused.
inline constexpr const char* no_spin =
    "the black hole does not spin, as rwz is for Schwarzschild alone";

}  // namespace rwz::client
