// From states to what is measured: the values at the boundaries, and the limits at the particle.
//
// The outer limit interpolates Ψ_j − Θ_j g(σ_j), and the inner one adds g. In Schwarzschild
// coordinates ∂t = ∂τ/4 and ∂r = −(σ²/2)(∂σ + H′∂τ).
#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

#include "server/core/grid/wave_operator.hpp"
#include "server/core/measure/signal.hpp"

namespace rwz {

/// Takes both limits at the particle from a state.
template <class Real>
struct Probe {
  Real sigma;
  int first;
  std::vector<std::array<Real, 2>> weights;
  /// Ψ, Ψ_σ and Π: what the inner nodes' jumps add to the interpolant, and the jump.
  std::array<std::complex<Real>, 3> offset, jump;
};

/// These append the channels of ModeSolution::boundary and of ModeSolution::particle, times `turn`.
/// `factor` is the phase of the source, relative to the one that the probe was made for.
template <class Real>
void record_boundary(const State<Real>& state, std::complex<Real> turn,
                     std::vector<std::complex<double>>& out);
template <class Real>
void record_particle(const Probe<Real>& probe, const State<Real>& state, std::complex<Real> factor,
                     std::complex<Real> turn, std::vector<std::complex<double>>& out);

/// Fills in ∂r²Ψ, which record_particle() leaves at zero, in one sample or in a whole signal. It is
/// what the wave equation makes of the other channels and their rates along the worldline: a second
/// derivative on the grid would lose a factor r² of accuracy.
void add_second_derivative(const Orbit& orbit, const Mode& mode, const OrbitPoint& point,
                           const Channels& rates, std::complex<double>* channels);
void add_second_derivative(const Orbit& orbit, const Mode& mode, Signal& particle);

/// ∂t∂rΨ inside and outside the particle, on an orbit that repeats. `reading` is that of the point.
std::array<Measured, 2> mixed_derivatives(const Orbit& orbit, int m, const Signal& particle,
                                          const OrbitPoint& point, const Reading& reading);

/// The fluxes of m and −m together, without errors, from the four boundary channels of one sample.
Fluxes sample_fluxes(const Mode& mode, const std::complex<double>* boundary);

using BoundarySizes = std::array<double, boundary_channels>;

/// As `error`s: how far those fluxes could be off, if channels of these sizes had these errors.
Fluxes flux_errors(const Mode& mode, const BoundarySizes& sizes, const BoundarySizes& errors);

/// The fluxes' mean over the samples of a boundary signal.
Fluxes mean_fluxes(const Mode& mode, const Signal& boundary);

}  // namespace rwz
