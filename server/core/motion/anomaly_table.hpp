// A geodesic as a function of an anomaly x in which r and dr/ds have closed forms that are regular
// at the turning points. τ(x) and φ(x) are integrated once, on adaptive Chebyshev panels.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "rwz/orbit.hpp"

namespace rwz {

struct RadialState {
  long double sigma;
  long double velocity;     ///< dr/ds
  long double proper_rate;  ///< ds/dx, positive
};

class AnomalyTable {
 public:
  using Motion = std::function<RadialState(long double)>;

  /// Covers first < 0 < last. At x = 0, t and φ are zero.
  AnomalyTable(Motion motion, long double energy, long double angular_momentum, long double first,
               long double last);

  /// Both clamp to the range covered.
  [[nodiscard]] OrbitPoint at_anomaly(long double x) const;
  [[nodiscard]] OrbitPoint at_tau(long double tau) const;

  [[nodiscard]] const OrbitPoint& front() const { return front_; }
  [[nodiscard]] const OrbitPoint& back() const { return back_; }

  static constexpr int terms = 24;
  using Expansion = std::array<long double, terms>;

 private:
  struct Panel {
    long double from, to;  // anomaly; from < to
    long double tau_from;
    Expansion tau, phi;  // in z ∈ [−1, 1]
    std::array<double, terms> rough_tau{}, rough_phi{}, rough_slope{};
  };

  void extend(long double from, long double to, OrbitPoint& reached);
  [[nodiscard]] OrbitPoint point(const Panel& panel, long double z) const;
  [[nodiscard]] OrbitPoint point(const Panel& panel, long double z, long double tau) const;

  Motion motion_;
  long double energy_, angular_momentum_;
  std::vector<Panel> panels_;
  OrbitPoint front_{}, back_{};
};

}  // namespace rwz
