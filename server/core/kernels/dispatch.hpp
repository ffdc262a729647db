// Which kernels this processor runs.
#pragma once

#include <vector>

#include "server/core/kernels/kernels.hpp"

namespace rwz::kernels {

/// The tables that this processor can run, the fastest last.
const std::vector<const Table<double>*>& available();

/// The fastest table, or the available one that the environment variable RWZ_KERNELS names.
template <class Real>
const Table<Real>& best();
template <>
const Table<double>& best();
template <>
const Table<long double>& best();

}  // namespace rwz::kernels
