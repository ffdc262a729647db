// The kernels for any processor.
#include "server/core/kernels/implementation.hpp"

namespace rwz::kernels {

using Pack = double __attribute__((vector_size(16)));
constinit const Table<double> portable = Loops<double, Pack>::table("portable");
constinit const Table<long double> extended = Loops<long double, long double>::table("extended");

}  // namespace rwz::kernels
