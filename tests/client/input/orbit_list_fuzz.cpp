// libFuzzer's entry; tests/client/fuzz builds and runs it.
#include "tests/client/input/orbit_list_fuzz.hpp"

#include <cstdint>
#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, size_t size) {
  if (!rwz::client::reads_soundly({data, data + size})) std::abort();
  return 0;
}
