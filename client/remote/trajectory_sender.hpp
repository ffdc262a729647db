// Getting a trajectory to the service, once.
#pragma once

#include <string>

#include "client/remote/connection.hpp"
#include "rwz/trajectory.hpp"

namespace rwz::client {

/// Returns the digest by which a job names the table, which is sent only if the server lacks it. A
/// server that is lost meanwhile is waited for, for `patience` seconds.
std::string send_trajectory(const Connection& connection, Trajectory table, double patience);

/// Whether the server has that table. Throws, saying so, if it is from before trajectories, the
/// plunge from r = 6, `rwz orbit` and totals over a range of time, which all came together.
bool has_trajectory(const Connection& connection, const std::string& digest);

}  // namespace rwz::client
