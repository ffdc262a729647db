// The kernels for AVX-512F.
#include "server/core/kernels/implementation.hpp"

namespace rwz::kernels {

using Pack = double __attribute__((vector_size(64)));
constinit const Table<double> avx512 = Loops<double, Pack>::table("avx512");

}  // namespace rwz::kernels
