// The metric perturbation in the Regge-Wheeler gauge, rebuilt from the master functions as in
// S. Hopper and C. R. Evans, Phys. Rev. D 82 (2010) 084010.
//
// With Y = Y_lm and X_A = (−∂φY/sin θ, sin θ ∂θY),
//     p_ab = Σ h_ab Y,    p_AB = Σ r² K Ω_AB Y    (polar),        p_aA = Σ h_a X_A    (axial).
// Away from the particle, with f = 1 − 2/r, λ = (l+2)(l−1)/2 and Λ = λ + 3/r,
//     K = f ∂rΨ + AΨ,    A = (λ+1)/r − 3f/(r²Λ),
//     h_rr = [3Ψ/r² − Λ ∂rΨ + r ∂rK]/f,    h_tt = f² h_rr,
//     h_tr = r ∂t∂rΨ + [λ(1 − 3/r) − 3/r²] ∂tΨ/(fΛ),
//     h_t = (f/2) ∂r(rΨ),    h_r = r ∂tΨ/(2f).
#pragma once

#include <array>

#include "rwz/solution.hpp"

namespace rwz {

/// The components of the other parity are zero.
struct MetricMode {
  Measured h_tt, h_tr, h_rr, k, h_t, h_r;
  Measured k_slope = {}, h_t_slope = {};  ///< ∂r of these two
};

enum class Side { inner, outer };

/// On one side of a particle on a circular orbit, for l ≥ 2.
MetricMode metric_mode(const Orbit& orbit, const Mode& mode, const Limits& limits);

/// The same at t = 0 for l = 0 and 1, which carry the particle's energy and angular momentum and
/// its centre of mass, in Zerilli's gauge with the t of an observer at infinity. Requires 0 ≤ m ≤
/// l.
MetricMode low_metric_mode(const Orbit& orbit, int l, int m, Side side);

/// Both anywhere on a bound orbit: the inner side, and then the outer one. The first takes the
/// solution for Goal::particle, and requires m ≥ 0.
std::array<MetricMode, 2> metric_at(const Orbit& orbit, const Mode& mode,
                                    const ModeSolution& solution, const OrbitPoint& point);
std::array<MetricMode, 2> low_metric_at(const Orbit& orbit, int l, int m, const OrbitPoint& point);

}  // namespace rwz
