#include "rwz/open_sum.hpp"

#include "rwz/limits.hpp"

namespace rwz {

OpenSum::OpenSum(const ModeOptions& options)
    : next_{options.mode.field, lowest_l(options.mode.field), 0},
      over_l_(options.orbit, options.mode.field, options.tolerance),
      faint_(options) {}

std::optional<Mode> OpenSum::next() const {
  if (row_.empty() && (next_.l > limits::max_l || over_l_.converged())) return std::nullopt;
  return next_;
}

void OpenSum::add(const Fluxes& fluxes) {
  row_.push_back(fluxes);
  next_ = successor(next_);
  if (next_.m > 0) return;
  Fluxes term;
  for (const Fluxes& mode : row_) accumulate(term, mode);
  over_l_.add(term);
  faint_.add(row_);
  row_.clear();
}

}  // namespace rwz
