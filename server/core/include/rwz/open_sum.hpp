// A sum of fluxes whose last l is left open: which mode comes next, whether it needs solving, and
// when to stop.
#pragma once

#include <optional>
#include <vector>

#include "rwz/faint_modes.hpp"
#include "rwz/flux_sum.hpp"

namespace rwz {

class OpenSum {
 public:
  /// The options of any one of its modes.
  explicit OpenSum(const ModeOptions& options);

  /// Nothing once the sum has converged, or has reached the limit of l.
  [[nodiscard]] std::optional<Mode> next() const;
  /// The fluxes of that mode.
  void add(const Fluxes& fluxes);

  [[nodiscard]] std::optional<Fluxes> bound_on(const Mode& mode) const {
    return faint_.bound_on(mode);
  }
  [[nodiscard]] const FluxSum& over_l() const { return over_l_; }

 private:
  Mode next_;
  std::vector<Fluxes> row_;  // of this l
  FluxSum over_l_;
  FaintModes faint_;
};

/// The mode after this one, in the order of l and then of m.
inline Mode successor(const Mode& mode) {
  return mode.m < mode.l ? Mode{mode.field, mode.l, mode.m + 1} : Mode{mode.field, mode.l + 1, 0};
}

}  // namespace rwz
