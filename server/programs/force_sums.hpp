// The mode sums of a self-force job: it adds l until the tolerance is met or the error stops
// falling.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "rwz/encounter.hpp"
#include "rwz/self_force.hpp"
#include "server/programs/force_request.hpp"
#include "server/programs/program.hpp"

namespace rwz::server {

struct ForceSums {
  /// For each of the request's times if the force varies, and else one. Those that an encounter's
  /// integrals need come after them.
  std::vector<ModeSum> sums;
  std::vector<SelfForce> forces;
  std::optional<EncounterEffects> effects;
  std::vector<bool> cached;  ///< for each l
  bool finer = false;        ///< which modes they are of
  /// The worst error over what the tolerance allows; and the same of the modes' own errors, and of
  /// an encounter's quadrature.
  double excess = HUGE_VAL;
  double noise_excess = 0, rule_excess = 0;

  [[nodiscard]] int lmax() const { return static_cast<int>(cached.size()) - 1; }
};

ForceSums sum_forces(Run& run, const ForceRequest& force);

}  // namespace rwz::server
