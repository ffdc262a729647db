// The kernels for AVX2 with FMA.
#include "server/core/kernels/implementation.hpp"

namespace rwz::kernels {

using Pack = double __attribute__((vector_size(32)));
constinit const Table<double> avx2 = Loops<double, Pack>::table("avx2");

}  // namespace rwz::kernels
