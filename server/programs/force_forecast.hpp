// The progress of one attempt at a self-force's mode sum.
#pragma once

#include <cstdint>

#include "server/programs/force_request.hpp"
#include "server/programs/program.hpp"

namespace rwz::server {

class ForceForecast {
 public:
  /// `run` and `force` must outlive it.
  ForceForecast(Run& run, const ForceRequest& force, bool finer, int likely_lmax);

  /// After each mode.
  void taken(const Mode& mode);
  /// After an l: the sum's error, and the part of it that is the modes' own, over what is allowed.
  /// The sum will stop by `deadline` unless its error falls again.
  void judged(double excess, double noise_excess, int deadline);

  [[nodiscard]] int expected_lmax() const;

 private:
  Outlook outlook(double ahead);

  Run& run_;
  const ForceRequest& force_;
  Mode last_;
  std::int64_t done_ = 0;
  bool finer_;
  int least_lmax_ = 0;
  double error_ = 0;
  double second_chance_;
  Convergence convergence_;
  CostTable costs_, finer_costs_;
  Stage stage_;
};

}  // namespace rwz::server
