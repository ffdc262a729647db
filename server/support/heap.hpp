// How the programs take their memory. In a virtual machine a new page can cost 10 µs, and a small
// job would spend a tenth of its time on those.
#pragma once

#include <malloc.h>
#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>

namespace rwz::server {

inline constexpr size_t huge_page = 2 << 20;

/// Each trial of a mode frees its matrices, and the next needs as much again. This keeps up to 20
/// MB in each thread's heap. To be called once, before any thread starts.
inline void keep_freed_memory() {
  mallopt(M_MMAP_THRESHOLD, 6 * huge_page);
  mallopt(M_TRIM_THRESHOLD, 10 * huge_page);
}

/// While it lives, what this thread allocates next comes from huge pages, if the system has them.
/// It is only ever a hint.
class HugePages {
 public:
  // The heap grows by a large block, and then takes back all of it from the first huge page on.
  HugePages() : filler_(std::malloc(5 * huge_page)) {
    if (filler_ == nullptr) return;
    const size_t before = huge_page - reinterpret_cast<std::uintptr_t>(filler_) % huge_page;
    madvise(static_cast<char*>(filler_) + before, 4 * huge_page, MADV_HUGEPAGE);
    if (void* shorter = std::realloc(filler_, before)) filler_ = shorter;
  }
  HugePages(const HugePages&) = delete;
  HugePages& operator=(const HugePages&) = delete;
  ~HugePages() { std::free(filler_); }

 private:
  void* filler_;  // never touched
};

}  // namespace rwz::server
