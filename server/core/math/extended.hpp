// The type of extended precision in loops, with at least the 19 digits of x86's long double.
//
// On other processors long double is either a double, or quadruple precision in software, so pairs
// of doubles take its place. Call the functions below on it with no `std::`.
#pragma once

#include <cmath>
#include <limits>
#include <numbers>
#include <type_traits>

#include "server/core/math/double_double.hpp"

namespace rwz {

using Extended =
    std::conditional_t<std::numeric_limits<long double>::digits == 64, long double, DoubleDouble>;

/// The type in which the library gives a constant or a rarely used function for this `Real`.
template <class Real>
using BuiltIn = std::conditional_t<std::is_same_v<Real, double>, double, long double>;

template <class Real>
inline constexpr Real pi_as = std::numbers::pi_v<BuiltIn<Real>>;

using std::abs;
using std::cosh;
using std::exp;
using std::floor;
using std::hypot;
using std::isfinite;
using std::log;
using std::sin;
using std::sqrt;
using std::tanh;

}  // namespace rwz
