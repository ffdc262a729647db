#include "server/core/accuracy/table_error.hpp"

#include <algorithm>

#include "rwz/limits.hpp"
#include "server/core/measure/signal.hpp"
#include "server/core/motion/worldline.hpp"

namespace rwz {
namespace {

// Tuned numbers; docs/architecture.md says how to measure one again. Measure them with
// audit_tables.

// The rival's noise is as large as the table's, but is another draw. This covers their ratio.
constexpr double rival_margin = 5;
// Beyond this roughness the rows may barely resolve the motion, and the rival then shares more of
// the fit's mistakes. The margin is so many times wider.
constexpr double coarse_roughness = 1e-7;
constexpr double coarse_margin = 2;
// A plunge that is pushed to its last row rests on a guess of the force after it, and the rival's
// guess is much the same. Coarse rows may hide such a force. Measure on the mergers.
constexpr double forced_margin = 2;
// At a particle that falls in, the largest error comes from the few rows before the horizon, where
// the rival can agree with the fit by accident. Measure on the mergers.
constexpr double infall_margin = 3;
// The distance in a spectrum can vanish by accident, but not at so many frequencies on each side.
constexpr ptrdiff_t spectrum_neighbours = 8;
// The table's errors are mostly more than this many times its roughness.
constexpr double roughness_gain = 5;

// Calls visit(error) for every error of a solution, always in the same order.
template <class Solution, class Visit>
void for_each_error(Solution& solution, Visit visit) {
  for (const auto member : flux_members) visit((solution.fluxes.*member).error);
  for (auto& error : solution.boundary.errors) visit(error);
  for (auto& error : solution.particle.errors) visit(error);
  for (auto& point : solution.slice) visit(point.psi.error);
  for (auto& density : solution.spectrum) visit(density.error);
}

void spread_over_neighbours(std::vector<Estimate>& spectrum) {
  const std::vector<Estimate> own = spectrum;
  for (ptrdiff_t k = 0; k < std::ssize(own); ++k) {
    const ptrdiff_t end = std::min(k + spectrum_neighbours + 1, std::ssize(own));
    for (ptrdiff_t j = std::max<ptrdiff_t>(k - spectrum_neighbours, 0); j < end; ++j)
      spectrum[k].error = std::max(spectrum[k].error, own[j].error);
  }
}

// Likewise a distance on one side of the particle.
void spread_over_sides(std::vector<double>& errors) {
  for (size_t c = 0; c + side_channels < errors.size(); ++c)
    errors[c] = errors[c + side_channels] = std::max(errors[c], errors[c + side_channels]);
}

}  // namespace

std::optional<ModeOptions> on_rival(const ModeOptions& options) {
  const std::shared_ptr<const Worldline> rival = options.orbit.worldline().rival();
  if (!rival) return std::nullopt;
  ModeOptions result = options;
  result.orbit = Orbit(rival);
  return result;
}

double worthwhile_tolerance(const ModeOptions& options) {
  return std::clamp(roughness_gain * options.orbit.worldline().roughness(), options.tolerance,
                    limits::max_tolerance);
}

ModeSolution with_table_errors(const ModeOptions& options, const Trial& rival, Trial trial) {
  for_each_error(trial.solution, [](double& error) { error = 0; });
  // The rival's particle can have one more point of a slice on its other side.
  Trial other = rival;
  other.solution.slice.resize(trial.solution.slice.size());
  criterion_of(options).add_distance(options, other, trial);
  spread_over_neighbours(trial.solution.spectrum);
  spread_over_sides(trial.solution.particle.errors);
  const Worldline& worldline = options.orbit.worldline();
  const bool falls_in = options.orbit.course().falls_in;
  const bool coarse = worldline.roughness() > coarse_roughness;
  const double margin = rival_margin / worldline.rival_strength() * (coarse ? coarse_margin : 1) *
                        (falls_in && (coarse || worldline.ends_forced()) ? forced_margin : 1);
  for_each_error(trial.solution, [&](double& error) { error *= margin; });
  if (falls_in) {
    for (double& error : trial.solution.particle.errors) error *= infall_margin;
  }
  return std::move(trial.solution);
}

void add_errors(const ModeSolution& other, ModeSolution& solution) {
  std::vector<double> errors;
  for_each_error(other, [&](double error) { errors.push_back(error); });
  for_each_error(solution, [next = errors.begin()](double& error) mutable { error += *next++; });
}

}  // namespace rwz
