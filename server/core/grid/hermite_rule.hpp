// The two-point Hermite rule for U′ = L U + s. Of order 2k, with step h,
//     Σ_j q_j (−h)ʲ U⁽ʲ⁾_{n+1} = Σ_j q_j hʲ U⁽ʲ⁾_n,     q_j = (2k−j)! k! / ((2k)! j! (k−j)!),
// where U⁽ʲ⁺¹⁾ = L U⁽ʲ⁾ + s⁽ʲ⁾. It is A-stable and symmetric in time. The rule of odd order 2k − 1
// takes one derivative fewer at the start, and so damps what the step cannot resolve.
//
// The polynomials in hL are never formed, since that loses digits. The step has one stage for each
// root x of the left-hand polynomial, which solves for an increment:
//     U += gain · (x/h − L)⁻¹ [L U + Σ_i hⁱ (start_i s⁽ⁱ⁾_n + end_i s⁽ⁱ⁾_{n+1})].
// The stages of two conjugate roots start from the same U, and so share L U and their factors. The
// pairs follow one another: a sum over all roots at once would magnify round-off as the order
// rises.
#pragma once

#include <complex>
#include <vector>

#include "server/core/math/extended.hpp"

namespace rwz {

template <class Real>
struct HermiteStage {
  std::complex<Real> root, gain;
  std::vector<std::complex<Real>> start, end;
  bool conjugate = false;  ///< it is the second of a pair
};

template <class Real>
using HermiteRule = std::vector<HermiteStage<Real>>;

/// Whether stage r is the first of a pair.
template <class Real>
bool starts_pair(const HermiteRule<Real>& rule, size_t r) {
  return r + 1 < rule.size() && rule[r + 1].conjugate;
}

/// Requires 1 ≤ order ≤ limits::max_order. The reference stays valid; any thread may call.
template <class Real>
const HermiteRule<Real>& hermite_rule(int order);

/// One term of the state that a step maps to itself times exp(rate·h), for s ∝ exp(rate·τ):
///     U = Σ weight · (shift − L)⁻¹ s.
template <class Real>
struct SteadyTerm {
  std::complex<Real> shift, weight;
};

/// The terms that are above round-off. For a short enough step that is one, with shift = rate.
/// Requires an even order.
template <class Real>
std::vector<SteadyTerm<Real>> steady_terms(int order, Real step, std::complex<Real> rate);

/// Stages for a step of one period T that, times `scale`, approximate (1 − phase·exp(TL))⁻¹ on all
/// that decays without oscillating: the slow tails which many periods would otherwise be needed
/// for.
template <class Real>
struct PeriodInverse {
  HermiteRule<Real> stages;
  std::complex<Real> scale;
};

template <class Real>
PeriodInverse<Real> period_inverse(std::complex<Real> phase);

/// The largest |rate|·h at which the rule's relative error in a frequency is `accuracy`.
double resolved_phase(int order, double accuracy);

}  // namespace rwz
