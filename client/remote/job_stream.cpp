#include "client/remote/job_stream.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <thread>

#include "client/remote/trajectory_sender.hpp"
#include "client/support/interrupt.hpp"
#include "rwz/v1/solver.grpc.pb.h"
#include "server/support/failure.hpp"

namespace rwz::client {
namespace {

using server::Code;
using server::Failure;
using Clock = std::chrono::steady_clock;

constexpr auto retry_pause = std::chrono::milliseconds(200);

class Watcher {
 public:
  Watcher(const Connection& connection, const std::string& name, JobListener& listener)
      : connection_(connection), listener_(listener) {
    request_.set_name(name);
  }

  std::optional<v1::Summary> follow(double patience) {
    while (true) {
      const grpc::Status status = stream();
      if (summary_ || interrupted()) return summary_;
      // A server that stops cancels the streams whose readers are behind.
      const bool lost = status.error_code() == grpc::UNAVAILABLE ||
                        (status.error_code() == grpc::CANCELLED &&
                         !status.error_message().starts_with("the job"));
      if (!lost || connection_.embedded()) connection_.check(status);
      wait_to_reconnect(patience);
    }
  }

 private:
  grpc::Status stream() {
    const auto context = connection_.context();
    const auto reader = v1::Solver::Stub(connection_.channel()).Watch(context.get(), request_);
    for (v1::WatchResponse response; !interrupted() && reader->Read(&response);) {
      lost_since_.reset();
      for (const v1::Event& event : response.events()) {
        if (event.has_summary()) summary_ = event.summary();
      }
      listener_.take(response);
      request_.set_skip(request_.skip() + response.events_size());
    }
    if (interrupted()) context->TryCancel();
    return reader->Finish();
  }

  void wait_to_reconnect(double patience) {
    if (!lost_since_ && patience > 0) listener_.server_lost();
    lost_since_ = lost_since_.value_or(Clock::now());
    if (Clock::now() - *lost_since_ >= std::chrono::duration<double>(patience)) {
      throw Failure(Code::unavailable,
                    fmt::format("the server {} is gone; when it is back, run: rwz jobs watch {}",
                                connection_.address(), request_.name()));
    }
    std::this_thread::sleep_for(retry_pause);
  }

  const Connection& connection_;
  JobListener& listener_;
  v1::WatchRequest request_;
  std::optional<v1::Summary> summary_;
  std::optional<Clock::time_point> lost_since_;
};

// An earlier server would ignore some of these.
int revision_for(const v1::JobSpec& spec) {
  const v1::SweepSpec& sweep = spec.sweep();
  if (sweep.selfforce()) return 2;
  const v1::Orbit& orbit = sweep.rows().empty() ? spec.orbit() : sweep.rows(0).orbit();
  const bool needed = spec.has_harmonics() || spec.has_recoil() || spec.has_memory() ||
                      sweep.has_harmonics() || sweep.skip_invalid() ||
                      orbit.has_separatrix_offset() || orbit.initial_phase_r() != 0 ||
                      orbit.initial_phase_phi() != 0;
  return needed ? 1 : 0;
}

}  // namespace

void require_support(const Connection& connection, const v1::JobSpec& spec) {
  // An earlier server would ignore a range, and give the totals over all time.
  if (spec.orbit().isco() || spec.has_path() || spec.flux().has_u() || spec.spectrum().has_u())
    has_trajectory(connection, "");
  if (const int revision = revision_for(spec);
      revision > 0 &&
      connection.call(&v1::Solver::Stub::GetStatus, v1::StatusRequest(), 30).api_revision() <
          revision) {
    throw std::runtime_error(fmt::format(
        "the server {} is too old for harmonics, recoil, memory, initial phases, "
        "--separatrix-offset, --skip-invalid or --selfforce; upgrade it, or pass --local",
        connection.address()));
  }
  // Solver version 1 ignores these, and every later one refuses what it does not know.
  const auto is_new = [](const v1::Orbit& orbit) {
    return orbit.retrograde() || orbit.has_periastron() || orbit.has_apastron() ||
           orbit.has_velocity() || orbit.has_impact_parameter() || orbit.has_mass_ratio();
  };
  const bool needed = is_new(spec.orbit()) ||
                      std::ranges::any_of(spec.sweep().rows(),
                                          [&](const auto& row) { return is_new(row.orbit()); });
  if (needed &&
      connection.call(&v1::Solver::Stub::GetStatus, v1::StatusRequest(), 30).solver_version() < 2) {
    throw std::runtime_error(
        fmt::format("the server {} is too old for an inspiral, or for an orbit that is retrograde, "
                    "or named by its "
                    "apsides or its velocity; upgrade it, or pass --local",
                    connection.address()));
  }
}

v1::Job submit_job(const Connection& connection, const v1::SubmitRequest& request,
                   double patience) {
  const auto start = Clock::now();
  if (!connection.embedded()) {
    v1::ListJobsRequest probe;
    probe.set_page_size(1);
    connection.call(&v1::Solver::Stub::ListJobs, probe, 30);
  }
  while (true) {
    try {
      return connection.call(&v1::Solver::Stub::Submit, request);
    } catch (const Failure& failure) {
      const bool worth_waiting =
          Clock::now() - start < std::chrono::duration<double>(patience) && !interrupted();
      if (failure.code() != Code::unavailable || !worth_waiting) throw;
      std::this_thread::sleep_for(retry_pause);
    }
  }
}

std::optional<v1::Summary> follow_job(const Connection& connection, const std::string& name,
                                      double patience, JobListener& listener) {
  return Watcher(connection, name, listener).follow(patience);
}

}  // namespace rwz::client
