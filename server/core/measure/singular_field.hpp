// The regularisation parameters of the scalar field on any geodesic, to high order.
//
// At a high l the field clings to the particle, and follows from the worldline nearby alone. With
// ℓ = l + ½, μ = m/ℓ and Y = ℓ (r* − r*_p), each side of a mode is
//     Ψ = Y*_lm(π/2, φ_p) exp(kY) Σ_n P_n(t, Y)/ℓⁿ⁺¹,
// where the wave equation gives k(t, μ) and then each polynomial P_n, and the jump at the particle
// gives their constants. The sum over m is an average over μ, which has a series in 1/ℓ² of its
// own. Together they give the parameters that A. Heffernan, A. Ottewill and B. Wardell found from
// the singular field (Phys. Rev. D 86 (2012) 104023), and as many more as are wanted.
#pragma once

#include <array>
#include <cmath>

namespace rwz::singular_field {

inline constexpr int higher_parameters = 5;

/// B, and then the D_n of Σ_n D_n / Π_{k=1..n} ((2l+1)² − 4k²), for the mean of the two sides.
using ParameterSeries = std::array<long double, higher_parameters + 1>;

/// The relative error of D_n. Measure how much it changes with the last places of r.
inline long double round_off(int n) { return 1e-15L * std::pow(300.0L, n); }

/// Of F_t, F_φ, F_r and Φ, where a geodesic with these constants has this r and dr/ds.
std::array<ParameterSeries, 4> scalar_parameters(long double energy, long double angular_momentum,
                                                 long double radius, long double velocity);

}  // namespace rwz::singular_field
