#pragma once

#include <malloc.h>

namespace rwz::server {

/// Each trial of a mode frees its matrices, and the next needs as much again. This keeps a few
/// megabytes in each thread's heap, as fetching them from the system anew costs a tenth of the
/// time.
inline void keep_freed_memory() {
  constexpr int megabyte = 1 << 20;
  mallopt(M_MMAP_THRESHOLD, 2 * megabyte);
  mallopt(M_TRIM_THRESHOLD, 8 * megabyte);
}

}  // namespace rwz::server
