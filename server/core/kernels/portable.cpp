// The kernels for any processor.
#define RWZ_PACK_BYTES 16
#include "server/core/kernels/implementation.hpp"

constinit const rwz::kernels::Table rwz::kernels::portable = table("portable");
