// The sum over all l of a series whose terms are known from l = 0 up to some l.
#pragma once

#include <span>

#include "rwz/solution.hpp"

namespace rwz {

struct SeriesSum {
  double value = 0;
  double truncation = 0;  ///< the error of the tail, which more terms would lower
  double noise = 0;       ///< the error that comes from the terms' own

  [[nodiscard]] Estimate estimate() const { return {value, truncation + noise}; }
};

struct KnownFactor {
  long double value, error;
};

/// For terms that fall geometrically. The tail is not added, only counted as error.
SeriesSum geometric_sum(std::span<const Estimate> terms);

/// For regularised modes, which tend to Σ_n D_n / Π_{k=1..n} ((2l+1)² − 4k²) (Detweiler,
/// Messaritaki and Whiting, Phys. Rev. D 67 (2003) 104016). The D_n are fitted to the last terms.
/// The number of them, and of terms, is the one with the least error; neighbouring fits give that
/// error. The first few D_n may be known, and only the rest are then fitted. `slowness` is at
/// least 1, and widens the error of a series that is slow to take that form.
SeriesSum fitted_sum(std::span<const Estimate> terms, std::span<const KnownFactor> known,
                     double slowness);

}  // namespace rwz
