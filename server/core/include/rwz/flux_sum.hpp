// The sum of the fluxes over l, and how much higher l would still add.
#pragma once

#include <array>
#include <vector>

#include "rwz/solve.hpp"

namespace rwz {

class FluxSum {
 public:
  FluxSum(const Orbit& orbit, Field field, double tolerance);

  /// The next l, summed over m.
  void add(const Fluxes& term);

  /// A geometric estimate, on the safe side, of the terms not yet added; as `value`s.
  [[nodiscard]] Fluxes remainder() const;
  /// Whether the remainder is within a quarter of the tolerance, which the modes' errors leave
  /// free.
  [[nodiscard]] bool converged() const;
  /// The remainder over that quarter; infinite until there are terms enough to tell.
  [[nodiscard]] double excess() const;

  /// Roughly the l at which it will have converged.
  [[nodiscard]] int expected_lmax() const { return expected_lmax_; }

 private:
  bool own_horizon_total_;
  double tolerance_;
  int expected_lmax_;
  Fluxes total_;
  std::vector<Fluxes> terms_;
};

}  // namespace rwz
