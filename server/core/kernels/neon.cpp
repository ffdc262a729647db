// The kernels for NEON, with its fused multiply-add.
#define RWZ_PACK_BYTES 16
#include "server/core/kernels/implementation.hpp"

constinit const rwz::kernels::Table rwz::kernels::neon = table("neon");
