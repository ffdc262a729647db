// What the point source makes of Ψ: its jump, and the jump of its slope, along the worldline.
//
// With [[·]] for outer minus inner, s for proper time, u = dr/ds, B = 1 + L²/r², and
// Y = Y*_lm(π/2, φ), the source G δ + F δ′ is equivalent to J = [[Ψ]] and
//     f [[Ψ_r]] = [Ĝ − 2u J_s − a J] / B,    Ĝ = E² G / f²,    a = u_s − u E_s/E − f′B:
//
//   scalar  J = 0,  Ĝ = −4πE Y/r
//   axial   J = r P/λ,  Ĝ = [r a P + r u P_s − f B P]/λ,  P = 16πL ∂θY/(l(l+1) r²)
//   polar   J = r² q/((λ+1)Λ),  q = 8πE Y/r²,  Λ = λ + 3/r,
//           Ĝ/q = [6E²/Λ + f L²/r − B (r(Λ−f) + f(2r + 3/Λ) + 2)] / ((λ+1)Λ)
//                 − 4i m u L/(l(l+1)Λ) − 4L²(λ+1−m²) (l−2)!/((l+2)! r)
//
// These are the usual sources (docs/method.md) with every power of f cancelled by hand, so they
// keep their digits through the horizon. E and L need not be constant.
#pragma once

#include <array>
#include <complex>

#include "rwz/mode.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {

/// The jump function g = Ψ(inner) − Ψ(outer) and ∂σg on the worldline, as series in its y.
template <class Real>
struct SourceJumps {
  int terms = 0;
  std::array<std::complex<Real>, max_series_terms> value{};  ///< a₀ = −[[Ψ]]
  std::array<std::complex<Real>, max_series_terms> slope{};  ///< a₁ = (2/σ²)[[Ψ_r]] + 4H′[[Ψ_t]]
};

/// `harmonic` is Y, or ∂θY for an axial mode, where the series are centred, and `strength` a series
/// that multiplies the source. The result has one term fewer than the worldline.
template <class Real>
SourceJumps<Real> source_jumps(const Mode& mode, const WorldlineSeries<Real>& worldline,
                               const std::complex<Real>& harmonic, const Series<Real>& strength);

}  // namespace rwz
