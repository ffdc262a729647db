// Ψ across one slice, held to its largest value there.
#include <algorithm>
#include <cmath>

#include "server/core/accuracy/criterion.hpp"
#include "server/core/accuracy/error_estimate.hpp"
#include "server/core/accuracy/tolerance.hpp"

namespace rwz {
namespace {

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

  void add_distance(const ModeOptions& /*options*/, const Trial& other,
                    Trial& trial) const override {
    std::vector<SlicePoint>& slice = trial.solution.slice;
    for (size_t k = 0; k < slice.size(); ++k)
      set_distance(other.solution.slice[k].psi, slice[k].psi);
  }

  void add_floor(const ModeOptions& /*options*/, const ErrorFloor& floor,
                 Trial& trial) const override {
    const double error = (floor.relative + trial.residual) * largest_on(trial.solution.slice);
    for (SlicePoint& point : trial.solution.slice) point.psi.error += error;
  }

  [[nodiscard]] double excess(const ModeOptions& options,
                              const ModeSolution& solution) const override {
    const double allowed = options.tolerance * largest_on(solution.slice);
    double worst = 0;
    for (const SlicePoint& point : solution.slice)
      worst = std::max(worst, excess_of(point.psi.error, allowed));
    return worst;
  }
};

}  // namespace

const Criterion& snapshot_criterion() {
  static const SnapshotCriterion criterion;
  return criterion;
}

}  // namespace rwz
