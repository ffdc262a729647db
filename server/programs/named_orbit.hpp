// From the numbers that a user gave for an orbit to that orbit.
#pragma once

#include <functional>
#include <string>

#include "rwz/orbit.hpp"
#include "rwz/v1/spec.pb.h"

namespace rwz::server {

/// An orbit with the canonical form of its name: one text for every way to write the same orbit.
/// It is the name of orbit.unshifted(), whose modes are the ones cached.
struct NamedOrbit {
  Orbit orbit;
  std::string key;
  std::string digest = {};  ///< of a trajectory's table
  v1::Orbit numbers = {};   ///< of a geodesic: those that it was made from, and its sense
};

/// The worldline with this name: the digest of a stored table, or the key of an inspiral. Throws
/// Failure(not_found) or InvalidInput.
using TrajectorySource = std::function<Orbit(const std::string&)>;

/// It must be named in just one way. With no source, a trajectory or an inspiral is refused.
/// Throws InvalidInput.
NamedOrbit resolve_orbit(const v1::Orbit& given, const TrajectorySource& trajectories = {});

/// Of a prograde geodesic that has p and e.
std::string elements_key(const Orbit& orbit);

/// A row of a table may have further numbers of the same orbit. Throws InvalidInput unless they
/// agree with it, to the digits that they have.
NamedOrbit resolve_row_orbit(const v1::Orbit& given);

/// The Schwarzschild times that a windowed orbit can be followed to, and the refusal of any others.
Interval times_within_reach(const Orbit& orbit);
void require_times_within_reach(const char* field, const Orbit& orbit, const Interval& times);

/// The numbers as they were given, such as " p=10 e=0.5".
std::string given_numbers(const v1::Orbit& orbit);

}  // namespace rwz::server
