// The source-free test of arXiv:2306.13153: the pulse Ψ = exp(−1000 (σ − 0.6)²), Π = 0, rings down
// and leaves a power-law tail. By Price's law the local index Γ = −τ Π/Ψ tends to l + 2 at infinity
// and to 2l + 3 at the horizon.
#pragma once

#include <vector>

#include "rwz/solve.hpp"

namespace rwz {

struct TailOptions {
  Equation equation = Equation::scalar;
  int l = 0;
  double tau_max = 1000;
  Precision precision = Precision::automatic;
};

/// Errors are the distance between two resolutions.
struct TailSample {
  double tau = 0;
  Estimate psi_inf, psi_hor, index_inf, index_hor;
};

struct TailSolution {
  std::vector<TailSample> samples;
  /// The last sample before round-off swamps either index, or the very last if it swamps them all.
  TailSample latest;
  /// Whether that sample is in the tail, past the ringing, with both indices good to 0.01.
  bool resolved = false;
  /// The least damped quasinormal Mω, fitted to the ringing, with Re ω > 0.
  Measured frequency;
  Settings settings;
};

/// Throws InvalidInput.
void validate(const TailOptions& options);

/// Roughly the CPU time of solve_tail().
double estimated_tail_seconds(const TailOptions& options);

/// Throws InvalidInput, NumericalFailure or Cancelled.
TailSolution solve_tail(const TailOptions& options, const Monitor& monitor = {});

}  // namespace rwz
