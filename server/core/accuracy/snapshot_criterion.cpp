// Ψ across one slice, held to its largest value there.
#include <algorithm>
#include <cmath>

#include "server/core/accuracy/criterion.hpp"
#include "server/core/accuracy/error_estimate.hpp"
#include "server/core/accuracy/tolerance.hpp"

namespace rwz {
namespace {

// Inside an element away from the particle the finer resolution gains little on the coarser, so its
// error can be this many times their distance. Measure on the scalar l = 0 and 1, against a tighter
// tolerance.
constexpr double slice_margin = 3;

double largest_on(const std::vector<SlicePoint>& slice) {
  double size = 0;
  for (const SlicePoint& point : slice) size = std::max(size, std::abs(point.psi.value));
  return size;
}

class SnapshotCriterion final : public Criterion {
 public:
  void validate(const ModeOptions& options) const override {
    if (options.times.size() != 1) throw InvalidInput("a snapshot takes exactly one time");
  }

  void add_distance(const ModeOptions& options, const Trial& other, Trial& trial) const override {
    std::vector<SlicePoint>& slice = trial.solution.slice;
    for (size_t k = 0; k < slice.size(); ++k)
      set_distance(other.solution.slice[k].psi, slice[k].psi);
    if (!is_automatic(options)) return;
    // The errors of two resolutions cross here and there, so every point takes the largest
    // distance.
    double largest = 0;
    for (const SlicePoint& point : slice) largest = std::max(largest, point.psi.error);
    for (SlicePoint& point : slice) point.psi.error = slice_margin * largest;
  }

  void add_floor(const ModeOptions& /*options*/, const ErrorFloor& floor,
                 Trial& trial) const override {
    const double error = (floor.relative + trial.residual) * largest_on(trial.solution.slice);
    for (SlicePoint& point : trial.solution.slice) point.psi.error += error;
  }

  [[nodiscard]] Excess excess(const ModeOptions& options,
                              const ModeSolution& solution) const override {
    const double allowed = options.tolerance * largest_on(solution.slice);
    Excess worst;
    for (const SlicePoint& point : solution.slice)
      worst.add(Excess::elsewhere, point.psi.error, allowed);
    return worst;
  }
};

}  // namespace

const Criterion& snapshot_criterion() {
  static const SnapshotCriterion criterion;
  return criterion;
}

}  // namespace rwz
