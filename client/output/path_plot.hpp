// The path of an orbit in its plane, round the horizon.
#pragma once

#include "client/output/figure.hpp"
#include "rwz/v1/results.pb.h"

namespace rwz::client {

/// Adds the next part of the path, and at the first the panel.
void plot_path(const v1::Path& part, Figure& figure);

}  // namespace rwz::client
