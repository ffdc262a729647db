// What a job's header says of a trajectory's table, in numbers and in words.
#pragma once

#include "rwz/v1/results.pb.h"
#include "server/programs/named_orbit.hpp"

namespace rwz::server {

/// The orbit must have a table.
void describe_table(const NamedOrbit& named, bool gravity, v1::Header& header);

}  // namespace rwz::server
