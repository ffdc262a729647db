#include "client/remote/trajectory_sender.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <thread>

#include "rwz/v1/solver.grpc.pb.h"
#include "server/support/failure.hpp"
#include "server/support/trajectory_digest.hpp"

namespace rwz::client {
namespace {

constexpr std::ptrdiff_t rows_in_a_message = 1 << 15;
constexpr double seconds_to_find = 120;  // the server reads the whole table

void upload(const Connection& connection, const Trajectory& table, const std::string& digest) {
  v1::TrajectoryName stored;
  const auto context = connection.context();
  const auto writer = v1::Solver::Stub(connection.channel()).PutTrajectory(context.get(), &stored);
  bool open = true;
  for (std::ptrdiff_t first = 0; open && first < std::ssize(table.t); first += rows_in_a_message) {
    const std::ptrdiff_t end = std::min(first + rows_in_a_message, std::ssize(table.t));
    v1::TrajectoryRows rows;
    rows.mutable_t()->Add(table.t.begin() + first, table.t.begin() + end);
    rows.mutable_r()->Add(table.r.begin() + first, table.r.begin() + end);
    rows.mutable_phi()->Add(table.phi.begin() + first, table.phi.begin() + end);
    open = writer->Write(rows);
  }
  writer->WritesDone();
  connection.check(writer->Finish());
  if (stored.digest() != digest)
    throw std::runtime_error("the trajectory was changed on its way to the server; try again");
}

}  // namespace

bool has_trajectory(const Connection& connection, const std::string& digest) {
  v1::TrajectoryName name;
  v1::TrajectoryName found;
  name.set_digest(digest);
  const grpc::Status status =
      v1::Solver::Stub(connection.channel())
          .FindTrajectory(connection.context(seconds_to_find).get(), name, &found);
  if (status.error_code() == grpc::UNIMPLEMENTED) {
    throw std::runtime_error(
        fmt::format("the server {} is too old for --trajectory, --isco, rwz orbit and totals over "
                    "a range of time; upgrade it, or pass --local",
                    connection.address()));
  }
  if (status.error_code() != grpc::NOT_FOUND) connection.check(status);
  return status.ok();
}

std::string send_trajectory(const Connection& connection, Trajectory table, double patience) {
  using std::chrono::steady_clock;
  if (connection.embedded()) return connection.hand_over(std::move(table));
  std::string digest = server::trajectory_digest(table);
  // A server that was never reached is reported at once.
  if (has_trajectory(connection, digest)) return digest;
  for (std::optional<steady_clock::time_point> lost_since;;) {
    try {
      if (!lost_since || !has_trajectory(connection, digest)) upload(connection, table, digest);
      return digest;
    } catch (const server::Failure& failure) {
      // A server that stops cancels the calls that are under way.
      const bool lost =
          failure.code() == server::Code::unavailable || failure.code() == server::Code::cancelled;
      lost_since = lost_since.value_or(steady_clock::now());
      if (!lost || steady_clock::now() - *lost_since >= std::chrono::duration<double>(patience))
        throw;
      std::this_thread::sleep_for(std::chrono::milliseconds(200));
    }
  }
}

}  // namespace rwz::client
