// How narrow the elements and how short the steps must be to keep up with a moving particle.
#pragma once

#include <cmath>
#include <vector>

#include "rwz/options.hpp"
#include "server/core/grid/resolution.hpp"

namespace rwz {

/// The power of σ that the elements must represent: l, and one for the frequencies present.
inline double growth_of(const Mode& mode) { return mode.l + 1; }

/// A mean over a period needs no interpolation, but a total over uneven steps does.
bool reads_between_steps(const ModeOptions& options);

/// The width in ξ of the element that holds a moving particle at σ, before any squeezing.
double moving_particle_width(const ModeOptions& options, const Resolution& resolution,
                             double sigma);

/// The longest step that follows the particle at this point of its orbit.
double step_following(const ModeOptions& options, const Resolution& resolution,
                      const OrbitPoint& point);

/// The longest that follows a Worldline::detail() of this size, and the hole's ringing.
double step_for_detail(const Resolution& resolution, double detail);
double step_for_ringing(const Mode& mode, const Resolution& resolution);

/// Interpolation needs this many steps on a power law.
double steps_per_e_fold(const Resolution& resolution);

/// A step rounded down to a few bits, so that sums of such steps are exact.
inline double leading_bits(double step, int bits) {
  int exponent = 0;
  const double mantissa = std::frexp(step, &exponent);
  return std::ldexp(std::floor(std::ldexp(mantissa, bits)), exponent - bits);
}

/// Away from periastron a step is mostly shorter than the rule needs, for the sake of
/// interpolation. A mean flux can then make do with fewer stages.
class StepOrders {
 public:
  StepOrders(const ModeOptions& options, const Resolution& resolution);
  /// The lowest order, up to the resolution's, that follows the particle between these points.
  [[nodiscard]] int lowest(const OrbitPoint& from, const OrbitPoint& to) const;

 private:
  Orbit orbit_;
  double harmonics_, powers_;
  int highest_;
  std::vector<double> phases_;  // for one pair of stages fewer, two fewer, and so on
};

/// The time in τ in which the hole's ringing falls by this many digits.
double ringdown_time(double digits);

}  // namespace rwz
