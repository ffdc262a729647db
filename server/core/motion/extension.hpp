// The motion beyond one end of a table, as further rows for the same fit. rwz::Extension says what
// it is.
#pragma once

#include <vector>

#include "server/core/motion/table_end.hpp"

namespace rwz {

struct ExtendedEnd {
  Extension kind = Extension::bound;
  std::vector<PathSample> rows;  ///< away from the table
  double settled = 0;            ///< the slice beyond which it is purely of that kind
};

ExtendedEnd extend(const TableEnd& end);

}  // namespace rwz
