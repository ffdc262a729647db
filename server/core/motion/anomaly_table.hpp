// A geodesic as a function of an anomaly x in which r and dr/ds have closed forms that are regular
// at the turning points. τ(x) and φ(x) are integrated once, on adaptive Chebyshev panels.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "rwz/orbit.hpp"
#include "server/core/math/extended.hpp"

namespace rwz {

struct RadialState {
  Extended sigma;
  Extended velocity;     ///< dr/ds
  Extended proper_rate;  ///< ds/dx, positive
};

class AnomalyTable {
 public:
  using Motion = std::function<RadialState(Extended)>;

  /// Covers first < 0 < last. At x = 0, t and φ are zero.
  AnomalyTable(Motion motion, Extended energy, Extended angular_momentum, Extended first,
               Extended last);

  /// Both clamp to the range covered.
  [[nodiscard]] OrbitPoint at_anomaly(Extended x) const;
  [[nodiscard]] OrbitPoint at_tau(Extended tau) const;

  [[nodiscard]] const OrbitPoint& front() const { return front_; }
  [[nodiscard]] const OrbitPoint& back() const { return back_; }

  static constexpr int terms = 24;
  using Expansion = std::array<Extended, terms>;

 private:
  struct Panel {
    Extended from, to;  // anomaly; from < to
    Extended tau_from;
    Expansion tau, phi;  // in z ∈ [−1, 1]
    std::array<double, terms> rough_tau{}, rough_phi{}, rough_slope{};
  };

  void extend(Extended from, Extended to, OrbitPoint& reached);
  [[nodiscard]] OrbitPoint point(const Panel& panel, Extended z) const;
  [[nodiscard]] OrbitPoint point(const Panel& panel, Extended z, Extended tau) const;

  Motion motion_;
  Extended energy_, angular_momentum_;
  std::vector<Panel> panels_;
  OrbitPoint front_{}, back_{};
};

}  // namespace rwz
