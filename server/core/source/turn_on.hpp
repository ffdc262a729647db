// The strength of a source that is turned on as the particle comes in.
#pragma once

#include <cmath>
#include <numbers>

#include "server/core/grid/resolution.hpp"
#include "server/core/math/extended.hpp"
#include "server/core/math/series.hpp"

namespace rwz {

/// Along a worldline with this series for σ.
template <class Real>
Series<Real> turn_on_series(const TurnOn& turn, const Series<Real>& sigma) {
  const BuiltIn<Real> start = std::log(BuiltIn<Real>(2 / (sigma[0] * turn.centre))) / turn.width;
  if (start < -7) return Series<Real>(sigma.size(), 1);
  const Series<Real> rate = sigma.derivative() / sigma * (-1 / Real(turn.width));
  const Series<Real> argument = rate.integral(start);
  return ((argument * argument * -1).exp() * rate * -std::numbers::inv_sqrtpi_v<BuiltIn<Real>>)
      .integral(std::erfc(start) / 2);
}

}  // namespace rwz
