#pragma once

#include <string_view>

namespace rwz {

/// The instruction set of the inner loops on this processor: "portable", "avx2", "avx512" or
/// "neon". The environment variable RWZ_KERNELS can name another that the processor has.
std::string_view kernel_name();

}  // namespace rwz
