// The error that a trajectory's table leaves in a result: some times its distance from the result
// on the table's rival worldline.
#pragma once

#include <optional>

#include "server/core/accuracy/criterion.hpp"

namespace rwz {

/// The same options on the rival, if the orbit has one.
std::optional<ModeOptions> on_rival(const ModeOptions& options);

/// The tolerance, or a looser one if the table is probably too rough for it.
double worthwhile_tolerance(const ModeOptions& options);

/// `trial` with the table's errors in place of its own. `rival` has the same resolution.
ModeSolution with_table_errors(const ModeOptions& options, const Trial& rival, Trial trial);

/// Adds every error of `other` to the same one of `solution`.
void add_errors(const ModeSolution& other, ModeSolution& solution);

}  // namespace rwz
