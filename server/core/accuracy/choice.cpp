#include "server/core/accuracy/choice.hpp"

#include <algorithm>
#include <cmath>

#include "rwz/limits.hpp"
#include "server/core/accuracy/regime.hpp"
#include "server/core/evolution/pace.hpp"
#include "server/core/grid/element_edges.hpp"
#include "server/core/kernels/kernels.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {
namespace {

// The settings of arXiv:2306.13153, which its two grids take by default.
constexpr int paper_order = 4;
constexpr int paper_jumps = 11;
constexpr int paper_chebyshev_nodes = 89;
constexpr int paper_equidistant_nodes = 800;

// Tuned numbers; docs/architecture.md says how to measure one again.

// An element's degree is this much above the digits, within these bounds. It balances the number of
// elements against the cost of each, so measure the time of the benchmarks.
constexpr double degree_above_digits = 3;
constexpr int least_degree = 6;
constexpr int most_degree = 26;
// A moving particle's jump series has this many terms beyond the degree, as it is also used from
// outside the element. Measure on the noise of l = 20 at e = 0.75.
constexpr int extra_jumps = 2;

// The Hermite rule has this many stages, plus so many for each digit. It balances the number of
// steps against the cost of each, so measure the time of the eccentric benchmarks. Where no
// interpolation limits the steps, it pays to have more.
constexpr double base_stages = 3;
constexpr double stages_per_digit = 0.4;
constexpr double free_base_stages = 4.6;
constexpr int least_pairs = 2;

// From this σ on, ξ stretches σ by 1/(2√(1−σ)), which the squeezing need not add to. The gain is
// capped so that a plunge crosses the horizon in a narrow element. Measure on radial infall.
constexpr double stretch_start = 0.75;
constexpr double most_stretch = 3;

// A wave needs elements this many times wider than the particle that sent it. The radius at which
// the shortest is sent is sought among so many, in this ratio. Measure at E = 2 and L = 1700.
constexpr double passing_wave_gain = 2;
constexpr int searched_sources = 24;
constexpr double source_ratio = 1.1;

// Where no wave is wanted, the grid toward infinity stops once what its error reflects is this much
// below the accuracy. Measure on the limits at the particle for l = 0 and 2.
constexpr double reflection_margin = 100;

// A rule set by hand gets a step for at most 2·order + this many digits, as more would take too
// many steps. Measure the time of `rwz flux --p 10 --e 0.5 --mode 2,2 --order 2`.
constexpr double hand_set_extra_digits = 2;

// Zero data takes steps this many times shorter, to follow its junk. To show the junk's ringing
// they are ringing_phase/(l+1), but at most so many times shorter again. Measure on waveforms from
// zero data, against a shorter --dtau.
constexpr int junk_refinement = 2;
constexpr long double ringing_phase = 0.3L;
constexpr int most_ringing_refinement = 20;

// Waves that go inward keep their length in r, while the elements shrink in proportion to r. So the
// shortest, which a fast particle sends ahead just before periastron, set the widths inside it.
void allow_for_passing_waves(EdgePlan& plan) {
  const auto own = plan.particle_width;
  double source = plan.nearest;
  for (int k = 1; k <= searched_sources; ++k) {
    const double sigma = plan.nearest / std::pow(source_ratio, k);
    if (own(sigma) / sigma < own(source) / source) source = sigma;
  }
  const double slope = passing_wave_gain * own(source) / source;
  plan.passing_width = [slope](double sigma) { return slope * sigma; };
  plan.particle_width = [own, slope, source](double sigma) {
    return sigma > source ? std::min(own(sigma), slope * sigma) : own(sigma);
  };
}

long double step_for_scheme(const ModeOptions& options, Resolution stepping, double digits) {
  const bool from_zero = options.initial_data == InitialData::zero;
  stepping.degree = automatic_resolution(options, digits).degree;
  stepping.digits = std::min(digits, 2.0 * stepping.order + hand_set_extra_digits);
  ModeOptions interpolated = options;
  if (from_zero) interpolated.goal = Goal::particle;
  const long double step =
      regime_of(options.orbit).step(interpolated, stepping) / (from_zero ? junk_refinement : 1);
  const Demands demands = demands_of(options);
  const bool shows_junk = from_zero && demands.waves && !demands.fluxes;
  if (!shows_junk) return step;
  return std::clamp(ringing_phase / (options.mode.l + 1), step / most_ringing_refinement, step);
}

}  // namespace

void lay_elements(const ModeOptions& options, const GridNeeds& needs, Resolution& resolution) {
  const Worldline& worldline = options.orbit.worldline();
  const int l = options.mode.l;
  const bool moving = !worldline.course().steady();
  resolution.free = {resolution.degree, l, resolution.accuracy(),
                     moving && !worldline.course().windowed() && demands_of(options).fluxes &&
                         is_automatic(options)};
  EdgePlan plan{
      .free = resolution.free,
      .growth = growth_of(options.mode),
      .farthest = needs.farthest,
      .nearest = needs.nearest.value_or(static_cast<double>(2 / worldline.course().innermost)),
      .particle_width =
          [&](double sigma) {
            const double stretch =
                sigma > stretch_start ? std::min(0.5 / std::sqrt(1 - sigma), most_stretch) : 1;
            return needs.particle_width(sigma) * stretch * worldline.doppler_factor(sigma);
          },
      .lowest_rate = needs.lowest_rate,
      .negligible = 0};
  if (!worldline.course().repeats() && plan.nearest < 1) allow_for_passing_waves(plan);
  // What an error out there reflects comes back weaker by the square of the field's fall-off.
  if (!needs.waves) {
    plan.negligible =
        plan.farthest * std::pow(resolution.accuracy() / reflection_margin, 1.0 / (2 * l + 1));
  }
  resolution.edges = element_edges(plan);
  resolution.jumps = resolution.degree + (moving ? extra_jumps : 0);
  resolution.count_nodes();
}

int damping_order(const ModeOptions& options, double digits) {
  const double stages =
      stages_per_digit * digits + (reads_between_steps(options) ? base_stages : free_base_stages);
  // Stages come in pairs, and one alone costs as much.
  const int pairs = static_cast<int>(std::lround(stages / 2));
  return 4 * std::clamp(pairs, least_pairs, limits::max_order / 4) - 1;
}

Resolution automatic_resolution(const ModeOptions& options, double digits) {
  const auto of_degree = [&](int degree) {
    Resolution resolution;
    resolution.digits = digits;
    resolution.degree = degree;
    regime_of(options.orbit).resolve(options, resolution);
    return resolution;
  };
  Resolution usual = of_degree(std::clamp(
      static_cast<int>(std::lround(degree_above_digits + digits)), least_degree, most_degree));
  // The kernels take the elements in blocks, and one degree more may save a whole block.
  const auto blocks = [](const Resolution& resolution) {
    return (resolution.edges.size() + kernels::most_lanes - 2) / kernels::most_lanes;
  };
  if (options.orbit.course().period == 0 || blocks(usual) > 4 ||
      (usual.edges.size() - 2) % kernels::most_lanes > 2)
    return usual;
  Resolution higher = of_degree(usual.degree + 1);
  return blocks(higher) < blocks(usual) ? higher : usual;
}

Resolution requested_resolution(const ModeOptions& options, double digits) {
  const Scheme& scheme = options.scheme;
  Resolution resolution = automatic_resolution(options, digits);
  resolution.grid = scheme.grid.value_or(GridKind::elements);
  if (resolution.grid != GridKind::elements) {
    resolution.nodes = scheme.nodes.value_or(
        resolution.grid == GridKind::chebyshev ? paper_chebyshev_nodes : paper_equidistant_nodes);
    resolution.jumps = std::min(paper_jumps, resolution.nodes - 1);
    resolution.order = paper_order;
  } else if (scheme.nodes) {
    resolution.jumps = resolution.degree = *scheme.nodes - 1;
    resolution.count_nodes();
  }
  resolution.jumps = scheme.jumps.value_or(resolution.jumps);
  resolution.order = scheme.order.value_or(resolution.order);

  // Zero data is not smooth. Unless told otherwise, damp the part of it that the steps cannot
  // follow.
  if (options.initial_data == InitialData::zero && !scheme.order &&
      resolution.grid == GridKind::elements)
    resolution.order |= 1;
  resolution.step =
      regime_of(options.orbit)
          .fitted_step(options.orbit,
                       scheme.step ? *scheme.step : step_for_scheme(options, resolution, digits));
  return resolution;
}

}  // namespace rwz
