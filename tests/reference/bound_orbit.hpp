// One mode of a bound geodesic, as a sum over the frequencies ω = mΩ_φ + nΩ_r. Each has the
// amplitude
//     C± = (1/WT) ∫ dt exp(iωt) [G X∓/f − F ∂r(X∓/f)]
// over the period T, where X₊ leaves at infinity, X₋ enters the horizon, and W is their Wronskian.
// Outside the particle the mode is Σ C₊X₊ exp(−iωt), and inside it Σ C₋X₋ exp(−iωt), right up to
// the particle (L. Barack, A. Ori and N. Sago, Phys. Rev. D 78 (2008) 084021).
//
// Those integrals and sums can cancel to any degree, so every result has a bound on its round-off.
#pragma once

#include <array>
#include <complex>
#include <vector>

namespace reference {

struct BoundMode {
  bool scalar;
  double p, e;  ///< p > 6 + 2e
  int l, m;
};

struct Known {
  std::complex<long double> value;
  long double error = 0;
};

/// The mode at one time t, and at the retarded time u = t at infinity.
struct BoundReading {
  long double t = 0;
  std::array<Known, 4> waves;  ///< Ψ and ∂tΨ at infinity, then at the horizon at v = t + 4
  std::array<Known, 8> limits;  ///< Ψ, ∂tΨ, ∂rΨ and ∂r²Ψ inside the particle, then outside it
  std::array<Known, 2> mixed;  ///< ∂t∂rΨ likewise
};

struct BoundHarmonic {
  int n;
  std::array<Known, 2> amplitudes;  ///< C₊ and C₋
};

struct BoundSolution {
  std::array<Known, 4> fluxes;  ///< Ė at infinity and at the horizon, then L̇ likewise
  std::vector<BoundReading> readings;
  double work = 0;                            ///< harmonics times points of the orbit
  std::vector<BoundHarmonic> harmonics = {};  ///< all but a static one, in no order
};

enum class Arithmetic { extended, quadruple };

/// The readings are at these sixteenths of the way in t from periastron to apastron. Quadruple
/// arithmetic is some fifty times slower.
BoundSolution solve_bound(const BoundMode& mode, Arithmetic arithmetic,
                          const std::vector<int>& sixteenths = {});

/// Ω_φ/Ω_r.
double frequency_ratio(double p, double e);

}  // namespace reference
