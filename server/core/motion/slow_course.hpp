// What changes slowly along an inspiral, as Chebyshev series on panels of t.
//
// Each panel solves its equations by Picard's iteration. The result is smooth to round-off, and is
// read at any time at the same small cost, however many orbits came before.
#pragma once

#include <array>
#include <deque>
#include <functional>
#include <vector>

#include "server/core/math/chebyshev.hpp"

namespace rwz {

/// `lag` bounds how early or late it is, from the fluxes' errors; `e_error` what they leave in e.
struct Slow {
  enum Member { p, e, phase_phi, phase_r, lag, e_error, count };
  using Values = std::array<Extended, count>;
};

struct SlowPanel {
  Extended from, length;  ///< the length is negative if it was solved backward
  std::array<std::vector<Extended>, Slow::count> terms;

  /// Where a time is, from −1 to 1; beyond that outside it.
  [[nodiscard]] Extended place(Extended t) const { return 2 * (t - from) / length - 1; }
  [[nodiscard]] Extended at(Slow::Member member, Extended z) const {
    return chebyshev_sum(terms.at(member), z);
  }
  [[nodiscard]] Slow::Values all_at(Extended z) const;
};

/// The points of every panel.
const ChebyshevPoints& slow_points();

/// A panel is exact to round-off if p − 6 − 2e, e and 1 − e change by no more than this part.
inline constexpr double slow_stride = 0.04;

/// The rates of all members, at this time since the panel's start. Unless `all` is set, only those
/// of p and e are used.
using SlowRates = std::function<Slow::Values(double since, const Slow::Values& now, bool all)>;

SlowPanel solve_panel(Extended from, Extended length, const Slow::Values& start,
                      const SlowRates& rates);

/// Panels that follow one another, in the order of time.
using SlowPanels = std::deque<SlowPanel>;

/// Beyond the ends, the first or the last.
size_t panel_index(const SlowPanels& panels, Extended t);

/// Shortens a panel to where `gap`, which is positive at its start, vanishes. False if it does not.
bool end_panel_at(const std::function<Extended(const Slow::Values&)>& gap, const SlowRates& rates,
                  SlowPanel& panel);

}  // namespace rwz
