// The parts of events that several programs share.
#pragma once

#include <complex>
#include <string>
#include <utility>

#include "rwz/memory.hpp"
#include "rwz/self_force.hpp"
#include "rwz/v1/results.pb.h"
#include "server/programs/request.hpp"

namespace rwz::server {

inline void set_complex(v1::Complex& out, std::complex<double> value) {
  // Adding zero turns −0 into 0.
  out.set_re(value.real() + 0.0);
  out.set_im(value.imag() + 0.0);
}

inline void set_range(v1::TimeRange& out, const Interval& interval) {
  out.set_start(interval.from);
  out.set_stop(interval.to);
}

template <class Message>
void set_mode(Message& out, const Mode& mode) {
  out.set_l(mode.l);
  out.set_m(mode.m);
}

/// Sets the fluxes that this orbit has, to their values or their errors.
template <class Message>
void set_fluxes(Message& out, const Fluxes& fluxes, const Orbit& orbit, double Estimate::*part) {
  const auto of = [&](const Estimate& flux) { return flux.*part + 0.0; };
  if (orbit.course().repeats()) {
    out.set_edot_inf(of(fluxes.energy_inf));
    out.set_edot_hor(of(fluxes.energy_hor));
    out.set_ldot_inf(of(fluxes.momentum_inf));
    out.set_ldot_hor(of(fluxes.momentum_hor));
    return;
  }
  out.set_energy_inf(of(fluxes.energy_inf));
  out.set_angular_momentum_inf(of(fluxes.momentum_inf));
  if (orbit.course().falls_in) return;
  out.set_energy_hor(of(fluxes.energy_hor));
  out.set_angular_momentum_hor(of(fluxes.momentum_hor));
}

template <class Message>
void set_fluxes(Message& out, const Fluxes& fluxes, const Orbit& orbit) {
  set_fluxes(out, fluxes, orbit, &Estimate::value);
  set_fluxes(*out.mutable_error(), fluxes, orbit, &Estimate::error);
}

/// `Message` is SelfForce or TotalFlux.
template <class Message>
void set_orbit_rates(Message& out, const OrbitRates& rates) {
  for (const auto& [message, part] : {std::pair(out.mutable_rates(), &Estimate::value),
                                      {out.mutable_rates_error(), &Estimate::error}}) {
    message->set_energy(rates.energy.*part);
    message->set_angular_momentum(rates.angular_momentum.*part);
    if (rates.p) message->set_p(*rates.p.*part);
    if (rates.e) message->set_e(*rates.e.*part);
  }
}

/// `Message` is StrainMemory or MemoryMode.
template <class Message>
void set_memory(Message& out, const Mode& mode, const Memory& memory) {
  const std::complex<double> factor = strain_factor(mode);
  set_complex(*out.mutable_before(), memory.before.value * factor);
  set_complex(*out.mutable_after(), memory.after.value * factor);
  set_complex(*out.mutable_change(), memory.change.value * factor);
  out.set_error(memory.change.error * std::abs(factor));
}

v1::Geodesic geodesic_message(const Orbit& orbit);

inline constexpr const char* small_mass_rule =
    "it must be above 0, and at most the black hole's mass";

/// What follows from the masses alone, of which the small one may be left out. Throws InvalidInput.
v1::PhysicalUnits binary_units(const v1::Binary& binary, const Orbit& orbit);

/// Sets the header's orbit and its origin of time, and what became of a table. `gravity` is false
/// if the job is about the scalar field.
void describe_orbit(const NamedOrbit& named, bool gravity, v1::Header& header);

/// With no orbit, as for a sweep, it leaves out what depends on one.
v1::Header make_header(const std::string& command, const Request& request, const NamedOrbit* orbit);

/// 1, 2 or 5 times a power of ten, not above x.
double round_down(double x);

}  // namespace rwz::server
