// The fluxes of one orbit, mode by mode and summed.
#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "rwz/open_sum.hpp"
#include "server/programs/mode_queue.hpp"

namespace rwz::server {

/// The request's modes or, if it leaves l open, those that it will probably come to.
std::vector<Mode> expected_modes(const Request& request, const Orbit& orbit);

/// What their fluxes cost.
Workload flux_workload(const Request& request, const NamedOrbit& orbit);

class OrbitFluxes {
 public:
  /// Takes each mode, how many are done, and how many there will probably be.
  using Sink = std::function<void(v1::ModeFlux, std::int64_t, std::int64_t)>;

  /// The estimated seconds of the job's later stages, if this sum ends at that l.
  using Later = std::function<double(int)>;

  /// `run` and `request` must outlive it. Its first modes are queued at once.
  OrbitFluxes(Run& run, const Request& request, NamedOrbit orbit);
  OrbitFluxes(const OrbitFluxes&) = delete;
  OrbitFluxes& operator=(const OrbitFluxes&) = delete;
  ~OrbitFluxes() = default;

  /// Call it once. With no modes named, it adds l until the sum has converged, and gives the
  /// faintest modes as bounds.
  v1::TotalFlux collect(Verdict& verdict, const Sink& sink, const Later& later = {});

  /// After collect(), what it returned.
  [[nodiscard]] const Fluxes& total() const { return total_; }
  [[nodiscard]] const Orbit& orbit() const { return orbit_.orbit; }

 private:
  std::optional<ModeRequest> next_request();
  void add_listed(Verdict& verdict, const Sink& sink, const Later& later, v1::TotalFlux& message);
  void add_open(Verdict& verdict, const Sink& sink, const Later& later, v1::TotalFlux& message);
  SolvedMode take_from_open_sum(const Mode& mode);
  void send(const Mode& mode, const SolvedMode& solved, Verdict& verdict, const Sink& sink,
            std::int64_t total);

  Run& run_;
  const Request& request_;
  NamedOrbit orbit_;
  OpenSum sum_;
  Fluxes total_;
  size_t queued_ = 0;
  // While l is open: the next mode to consider, those in the queue, and whether all were cached.
  Mode upcoming_;
  std::deque<Mode> waiting_;
  bool all_cached_ = true;
  std::int64_t done_ = 0;
  ModeQueue queue_;
};

/// The modes of a job about something else: those named, or all that the sum of the fluxes needs.
/// `seconds` is what the job will then spend on one of them.
std::vector<Mode> select_modes(Run& run, const Request& request, const NamedOrbit& orbit,
                               Verdict& verdict, const std::function<double(const Mode&)>& seconds);
/// What that costs.
Workload selection_workload(const Request& request, const NamedOrbit& orbit);

}  // namespace rwz::server
