// The self-force's results as the API carries them.
#pragma once

#include <optional>

#include "rwz/encounter.hpp"
#include "rwz/self_force.hpp"
#include "rwz/v1/results.pb.h"

namespace rwz::server {

/// Each headline number is the one with the smaller error, of the local one and flux balance's.
void set_force(v1::SelfForce& out, const SelfForce& force,
               const std::optional<Quantities>& balanced);

v1::SelfForceTerm term_message(int l, double t, const Quantities& term, bool cached);

/// For l < 2 the solution is not used.
v1::MetricMode metric_message(const Orbit& orbit, const Mode& mode, const ModeSolution& solution,
                              double t, const OrbitPoint& point);

v1::Encounter encounter_message(const EncounterEffects& effects, const Fluxes& total);

}  // namespace rwz::server
