#include "server/core/kernels/dispatch.hpp"

#include <cstdlib>
#include <string_view>

#include "rwz/machine.hpp"

namespace rwz::kernels {

const std::vector<const Table*>& available() {
  static const auto tables = [] {
    std::vector<const Table*> found{&portable};
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) found.push_back(&avx2);
    if (__builtin_cpu_supports("avx512f")) found.push_back(&avx512);
#elif defined(__aarch64__)
    found.push_back(&neon);
#endif
    return found;
  }();
  return tables;
}

const Table& best() {
  static const Table* const chosen = [] {
    const char* wanted = std::getenv("RWZ_KERNELS");
    for (const Table* table : available()) {
      if (wanted != nullptr && std::string_view(wanted) == table->name) return table;
    }
    return available().back();
  }();
  return *chosen;
}

}  // namespace rwz::kernels

std::string_view rwz::kernel_name() { return kernels::best().name; }
