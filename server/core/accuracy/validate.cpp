#include <fmt/format.h>

#include "rwz/errors.hpp"
#include "rwz/limits.hpp"
#include "rwz/options.hpp"
#include "server/core/accuracy/choice.hpp"
#include "server/core/accuracy/cost.hpp"
#include "server/core/accuracy/criterion.hpp"
#include "server/core/accuracy/window.hpp"

namespace rwz {
namespace {

void validate_scheme(const ModeOptions& options) {
  const Scheme& scheme = options.scheme;
  const GridKind grid = scheme.grid.value_or(GridKind::elements);
  if (scheme.nodes && grid == GridKind::elements) {
    require_range("nodes (of each element)", *scheme.nodes, 3, limits::max_element_nodes);
  } else if (scheme.nodes) {
    require_range(
        "nodes", *scheme.nodes, 8,
        grid == GridKind::chebyshev ? limits::max_chebyshev_nodes : limits::max_equidistant_nodes);
  }
  if (scheme.order &&
      (*scheme.order % 2 != 0 || *scheme.order < 2 || *scheme.order > limits::max_order)) {
    refuse("order", *scheme.order, fmt::format("it must be even, from 2 to {}", limits::max_order));
  }
  if (scheme.step) require_range("step", *scheme.step, 1e-6, 1e6);
  if (scheme.jumps) {
    require_range("jumps", *scheme.jumps, 1, limits::max_jumps);
    const Resolution resolution = requested_resolution(options, requested_digits(options));
    const int nodes = grid == GridKind::elements ? resolution.degree + 1 : resolution.nodes;
    if (*scheme.jumps >= nodes) {
      refuse("jumps", *scheme.jumps,
             fmt::format("it must be less than the {} nodes{}", nodes,
                         grid == GridKind::elements ? " of an element" : ""));
    }
  }
}

void validate_times(const ModeOptions& options) {
  const bool from_zero = options.initial_data == InitialData::zero;
  if (!from_zero && options.tau_max != 0) {
    refuse("tau_max", options.tau_max, "it applies only to zero initial data");
  }
  if (from_zero) {
    require_range("tau_max", options.tau_max, demands_of(options).fluxes ? 1e-3 : 0,
                  limits::max_time);
  }
  for (const double time : options.times)
    require_range("time", time, -limits::max_time, limits::max_time);
}

}  // namespace

void validate(const ModeOptions& options) {
  validate(options.mode);
  if (options.orbit.course().shift.any())
    throw InvalidInput("the modes of an orbit with initial phases are solved on its unshifted()");
  require_range("m", options.mode.m, 0, options.mode.l);
  require_range("tol", options.tolerance, limits::min_tolerance, limits::max_tolerance);
  if (!options.orbit.course().repeats() && !is_automatic(options)) {
    throw InvalidInput(
        "presets, settings made by hand and zero initial data are for bound geodesics: any other "
        "orbit "
        "chooses its own start, grid and steps");
  }
  validate_times(options);
  validate_window(options);
  criterion_of(options).validate(options);
  validate_scheme(options);
  require_affordable(options);
}

}  // namespace rwz
