// The modes that a sum of fluxes over l need not solve, because it can bound them.
//
// At a fixed m a mode lies ever deeper under the potential as l rises, so its flux falls faster
// than the sum over m, which keeps gaining new modes. Once a mode is faint enough, those that
// follow it at l + 2, l + 4, … are given as bounds. All the bounds together take an eighth of the
// tolerance.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "rwz/options.hpp"

namespace rwz {

class FaintModes {
 public:
  /// The options of any one of the modes.
  explicit FaintModes(const ModeOptions& options);

  /// The fluxes of the next l, for m = 0 to l: as solved, or as bound_on() gave them.
  void add(std::span<const Fluxes> modes);

  /// Zeros whose errors are the bounds, if the l added so far give any. Once there is an answer, no
  /// later l changes it.
  [[nodiscard]] std::optional<Fluxes> bound_on(const Mode& mode) const;

 private:
  struct Column {
    int l;        // the last that was solved
    Fluxes size;  // as `error`s
    double fall;  // from one l to the next but one
  };

  [[nodiscard]] Fluxes budget() const;

  Field field_;
  double tolerance_;
  bool allowed_;
  int expected_count_;            // of l
  std::vector<double> energies_;  // of each l at infinity
  std::vector<Fluxes> previous_;
  Fluxes total_, spent_;
  std::map<std::pair<int, int>, Column> faint_;  // by m and the parity of l
};

/// Whether a sum will probably bound this mode. It serves estimates of the cost alone.
bool likely_faint(const ModeOptions& options);

}  // namespace rwz
