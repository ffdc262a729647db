// Adding rows to a trajectory whose length is not known beforehand.
#pragma once

#include <fmt/format.h>

#include "rwz/limits.hpp"
#include "rwz/trajectory.hpp"

namespace rwz::server {

[[noreturn]] inline void refuse_too_many_rows() {
  throw InvalidInput(fmt::format("the trajectory has more rows than the limit of {}; thin it out",
                                 limits::max_trajectory_rows));
}

/// Throws InvalidInput past the limit. A vector that grows needs its memory twice over for a
/// moment, so a long table takes room for the limit at once: pages that are never touched are free.
inline void make_room(Trajectory& table, size_t more_rows) {
  constexpr size_t long_table = 1 << 16;
  const size_t rows = table.t.size() + more_rows;
  if (rows > limits::max_trajectory_rows) refuse_too_many_rows();
  if (rows <= long_table || rows <= table.t.capacity()) return;
  for (auto* column : {&table.t, &table.r, &table.phi})
    column->reserve(limits::max_trajectory_rows);
}

}  // namespace rwz::server
