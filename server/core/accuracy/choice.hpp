// From a number of digits to a discretisation that should deliver them. The forms are from
// approximation theory and the constants are fitted to measured errors. They are estimates only:
// solve_mode() measures the error, and asks for more digits if it must.
#pragma once

#include <functional>

#include "rwz/options.hpp"
#include "server/core/grid/resolution.hpp"

namespace rwz {

/// For the junk-free solution.
Resolution automatic_resolution(const ModeOptions& options, double digits);

/// The same, overridden by the options' scheme and fitted to their initial data.
Resolution requested_resolution(const ModeOptions& options, double digits);

/// What a regime decides about the elements.
struct GridNeeds {
  double farthest;     ///< the smallest σ of the particle
  double lowest_rate;  ///< the lowest frequency in τ that matters at infinity
  bool waves;          ///< whether anything that counts reaches infinity
  /// The width in ξ of the element that holds the particle at σ, before any squeezing.
  std::function<double(double)> particle_width;
  std::optional<double> nearest = {};  ///< the largest σ of the particle, if not the course's
};

/// Sets the edges, the nodes and the jumps, given the digits and the degree.
void lay_elements(const ModeOptions& options, const GridNeeds& needs, Resolution& resolution);

/// The order of the Hermite rule for a moving particle. It is odd, as a symmetric rule would keep,
/// period after period, whatever is too fast for its step.
int damping_order(const ModeOptions& options, double digits);

}  // namespace rwz
