// A signal whose numbers are whole multiples of powers of two, stored exactly in a few bytes each.
#pragma once

#include <optional>

#include "rwz/solution.hpp"
#include "rwz/v1/stored.pb.h"

namespace rwz::server {

/// False, with nothing set, if some channel has too many digits.
bool pack(const Signal& signal, v1::StoredResult::Signal& out);

/// Whether unpack() can take it.
bool well_packed(const v1::StoredResult::Signal& stored, int channels);

Signal unpack(const v1::StoredResult::Signal& stored);

}  // namespace rwz::server
