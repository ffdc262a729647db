// The ranges that the solver accepts. Lengths and times are in units of the black hole's mass.
#pragma once

namespace rwz::limits {

inline constexpr double min_radius = 3.01;
inline constexpr double max_radius = 1e4;

inline constexpr double max_bound_eccentricity = 0.95;
inline constexpr double max_apastron = 2000;
inline constexpr double min_separatrix_gap = 1e-6;  ///< p − 6 − 2e

inline constexpr double max_energy = 2;
inline constexpr double max_unbound_periastron = 1000;
inline constexpr double max_whirls = 5;  ///< turns round the hole that an unbound orbit may make

inline constexpr int min_trajectory_rows = 10;
inline constexpr int max_trajectory_rows = 10'000'000;
inline constexpr double max_trajectory_radius = 1e7;

inline constexpr double min_mass_ratio = 1e-7;
inline constexpr double max_mass_ratio = 1e-2;
inline constexpr double min_inspiral_tolerance = 1e-10;
inline constexpr double max_segment_radians = 1e5;  ///< of an inspiral, in one evolution

inline constexpr int max_l = 100;
inline constexpr double min_tolerance = 1e-14;
inline constexpr double max_tolerance = 0.1;
inline constexpr double max_time = 1e9;  ///< |t| and |u|
inline constexpr double max_initial_phase = 100;

inline constexpr double max_samples = 1e7;      ///< of one waveform
inline constexpr double max_frequencies = 1e4;  ///< of one spectrum
inline constexpr double max_frequency = 20;
inline constexpr int max_harmonic = 100'000;  ///< |n|
/// The times at which a recoil is sampled or integrated, times the l + 2 modes that it holds.
inline constexpr double max_recoil_values = 1e7;

inline constexpr int max_tail_l = 10;
inline constexpr double min_tail_tau = 40;  ///< the fit of the ringing needs this much
inline constexpr double max_tail_tau = 1e5;

inline constexpr int max_order = 16;
inline constexpr int max_jumps = 30;
inline constexpr int max_element_nodes = 33;
inline constexpr int max_chebyshev_nodes = 400;
inline constexpr int max_equidistant_nodes = 20000;
inline constexpr double max_steps = 2e7;          ///< in one evolution
inline constexpr double max_step_memory = 1.0e9;  ///< bytes, for the sources of one radial period

}  // namespace rwz::limits
