// What a job says about its inspiral.
#pragma once

#include <optional>

#include "rwz/inspiral.hpp"
#include "rwz/v1/results.pb.h"

namespace rwz::server {

/// Nothing of it depends on the fluxes.
void describe_inspiral(const Orbit& orbit, v1::Header& header);

/// `mass` is the black hole's, in solar masses; zero if it is not known.
v1::InspiralSummary inspiral_summary(const InspiralFacts& facts, double mass);

}  // namespace rwz::server
