// A job that computes only some of another's modes, under the same cache keys.
#pragma once

#include <algorithm>
#include <cstdlib>

#include "rwz/v1/spec.pb.h"

namespace rwz::server {

/// The spec to which those modes are to be added. Requires modes that the server has accepted.
inline v1::JobSpec without_modes(v1::JobSpec spec) {
  v1::Mode& highest = *spec.mutable_highest();
  const auto include = [&](int l, int m) {
    highest.set_l(std::max(highest.l(), l));
    highest.set_m(std::max(highest.m(), std::abs(m)));
  };
  include(spec.lmax(), spec.lmax());
  for (const v1::Mode& mode : spec.modes()) include(mode.l(), mode.m());
  spec.clear_lmax();
  spec.clear_modes();
  return spec;
}

}  // namespace rwz::server
