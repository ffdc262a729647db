// What a sweep asks of each of its rows.
#pragma once

#include <memory>
#include <optional>

#include "server/programs/harmonic_messages.hpp"
#include "server/programs/request.hpp"
#include "server/programs/workload.hpp"

namespace rwz::server {

/// What all rows share.
struct SweepRequest {
  /// Throws InvalidInput, or a Failure for too many rows.
  explicit SweepRequest(const v1::JobSpec& spec);

  Request request;
  std::optional<HarmonicRequest> harmonics;
  /// The job that gives a row's self-force, but for its orbit; null if none is wanted.
  std::shared_ptr<const v1::JobSpec> force_spec;
};

/// One row that is good input.
struct RowRequest : SweepRequest {
  /// Throws InvalidInput for one that is not.
  RowRequest(SweepRequest shared, const v1::SweepSpec::Row& row);

  [[nodiscard]] ModeRequest mode_request(const Mode& mode, Goal goal) const {
    return request.mode_request(orbit, mode, goal);
  }
  [[nodiscard]] Workload workload() const;
  [[nodiscard]] Workload workload_after_fluxes() const;

  NamedOrbit orbit;
  std::shared_ptr<const Program> force;
};

}  // namespace rwz::server
