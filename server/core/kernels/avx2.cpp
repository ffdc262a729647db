// The kernels for AVX2 with FMA.
#define RWZ_PACK_BYTES 32
#include "server/core/kernels/implementation.hpp"

constinit const rwz::kernels::Table rwz::kernels::avx2 = table("avx2");
