// Runs work on Lanes with the instructions that the processor has for them.
#pragma once

#include "server/core/kernels/dispatch.hpp"
#include "server/core/math/lanes.hpp"

namespace rwz::kernels {

#ifdef __x86_64__
// All that the work calls is compiled into this one function, so no other gets these instructions.
template <class Work>
[[gnu::target("avx2,fma"), gnu::flatten]] auto with_avx2(const Work& work) {
  return work();
}
#endif

/// For any `Real` but Lanes, it only calls the work.
template <class Real, class Work>
auto on_lanes(const Work& work) {
#ifdef __x86_64__
  if constexpr (std::is_same_v<Real, Lanes>) {
    if (best().lanes >= Lanes::count) return with_avx2(work);
  }
#endif
  return work();
}

}  // namespace rwz::kernels
