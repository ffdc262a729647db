// From a number of digits to a discretisation that should deliver them. The forms are from
// approximation theory and the constants are fitted to measured errors. They are estimates only:
// solve_mode() measures the error, and asks for more digits if it must.
#pragma once

#include <memory>
#include <vector>

#include "rwz/solve.hpp"
#include "server/core/slicing.hpp"
#include "server/core/wave_operator.hpp"

namespace rwz {

struct Resolution {
  double digits = 0;
  GridKind grid = GridKind::elements;
  int nodes = 0;              ///< in all
  int degree = 0;             ///< elements only
  std::vector<double> edges;  ///< elements only
  int jumps = 0;
  int order = 0;
  /// In τ. On an eccentric orbit it divides the period; on an unbound one it is the shortest.
  long double step = 0;
  /// Unbound orbits: results count while the particle is inside this radius.
  double reach = 0;
};

/// For the steady solution, or for an unbound orbit.
Resolution automatic_resolution(const ModeOptions& options, double digits);

/// The same, overridden by the options' scheme and fitted to their initial data.
Resolution requested_resolution(const ModeOptions& options, double digits);

/// The longest step that follows the particle at this point of its orbit.
double step_following(const ModeOptions& options, const Resolution& resolution,
                      const OrbitPoint& point);

/// An infalling particle nearly keeps up with its own ingoing waves, which squeezes its field by
/// 1 − (its dσ/dτ over theirs). Far out that is (1−v)/(1+v).
double doppler_factor(const Orbit& orbit, double sigma);

/// The time in τ in which the hole's ringing falls by this many digits.
double ringdown_time(double digits);

/// An unbound orbit's source is turned on by ½ erfc(ln(r/centre)/width), from `start` inward, early
/// enough for the junk to have left before the particle is within reach.
struct TurnOn {
  double start, centre, width;
};
TurnOn turn_on(const Orbit& orbit, const Resolution& resolution);

template <class Real>
std::unique_ptr<WaveOperator<Real>> make_operator(const Potential& potential,
                                                  const Resolution& resolution);

Settings settings_of(const Resolution& resolution, double steps, bool extended);

}  // namespace rwz
