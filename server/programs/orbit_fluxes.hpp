// The fluxes of one orbit, mode by mode and summed.
#pragma once

#include <functional>
#include <vector>

#include "rwz/flux_sum.hpp"
#include "server/programs/mode_queue.hpp"

namespace rwz::server {

/// The request's modes or, if it leaves l open, those that it will probably come to.
std::vector<Mode> expected_modes(const Request& request, const Orbit& orbit);

class OrbitFluxes {
 public:
  /// Takes each mode, how many are done, and how many there will probably be.
  using Sink = std::function<void(v1::ModeFlux, std::int64_t, std::int64_t)>;

  /// `run` and `request` must outlive it. Its first modes are queued at once.
  OrbitFluxes(Run& run, const Request& request, NamedOrbit orbit);
  OrbitFluxes(const OrbitFluxes&) = delete;
  OrbitFluxes& operator=(const OrbitFluxes&) = delete;
  ~OrbitFluxes() = default;

  /// Call it once. With no modes named, it adds l until the sum has converged.
  v1::TotalFlux collect(Verdict& verdict, const Sink& sink);

  /// After collect(), what it returned.
  [[nodiscard]] const Fluxes& total() const { return total_; }
  [[nodiscard]] const Orbit& orbit() const { return orbit_.orbit; }

 private:
  std::optional<ModeRequest> next_request();
  Fluxes take(const Mode& mode, Verdict& verdict, const Sink& sink, std::int64_t total);

  const Request& request_;
  NamedOrbit orbit_;
  FluxSum sum_;
  Fluxes total_;
  size_t queued_ = 0;
  Mode upcoming_;  // while l is open
  std::int64_t done_ = 0;
  ModeQueue queue_;
};

/// The modes of a job about something else: those named, or all that the sum of the fluxes needs.
std::vector<Mode> select_modes(Run& run, const Request& request, const NamedOrbit& orbit,
                               Verdict& verdict);
/// What that costs.
Workload selection_workload(const Request& request, const NamedOrbit& orbit);

}  // namespace rwz::server
