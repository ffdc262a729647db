// What a self-force job sums, at which times, and from which modes.
#pragma once

#include <vector>

#include "server/programs/request.hpp"
#include "server/programs/workload.hpp"

namespace rwz::server {

struct ForceRequest {
  /// Throws InvalidInput for what is not offered.
  explicit ForceRequest(const v1::JobSpec& spec);

  /// The modes are those of a particle job: first at one tolerance, and again at a finer one if
  /// their errors are what limits the sum.
  [[nodiscard]] ModeRequest mode_request(const Mode& mode, bool finer) const;
  /// For the rates, or for the energy that an encounter radiates.
  [[nodiscard]] Request flux_request() const;
  [[nodiscard]] Workload workload() const;
  /// That without the fluxes.
  [[nodiscard]] Workload sum_workload() const;
  [[nodiscard]] int likely_lmax() const;
  /// How likely it is that the sum has to be made again from the finer modes.
  [[nodiscard]] double second_chance() const;
  /// The times of the results: only 0, unless they vary.
  [[nodiscard]] std::vector<double> force_times() const {
    return varies() ? times : std::vector<double>{0};
  }

  [[nodiscard]] bool steady() const { return orbit.orbit.course().steady(); }
  [[nodiscard]] bool scatters() const { return !orbit.orbit.course().repeats(); }
  /// Whether the results are for each time, and not for the whole orbit.
  [[nodiscard]] bool varies() const { return request.field == Field::scalar && !steady(); }

  NamedOrbit orbit;
  Request request;
  bool local;  ///< whether there is a sum at the particle
  bool with_metric;
  bool usual_times;
  std::vector<double> times;  ///< of the force if it varies, and else of the metric
};

/// What higher l and the quadrature leave of an encounter's work is held this much tighter than the
/// tolerance, since it converges fast and is the check on the rest.
inline constexpr double work_tightening = 100;

}  // namespace rwz::server
