// The kernels for AVX-512F.
#define RWZ_PACK_BYTES 64
#include "server/core/kernels/implementation.hpp"

constinit const rwz::kernels::Table rwz::kernels::avx512 = table("avx512");
