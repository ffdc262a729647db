// The table of the loops, for the instruction set of the file that includes it.
#pragma once

#include "server/core/kernels/refinement.hpp"

namespace rwz::kernels {
namespace {  // NOLINT(google-build-namespaces,cert-dcl59-cpp)

constexpr Table table(const char* name) {
  return {name,
          lanes,
          combine,
          factor,
          {multiply, evaluate, advance, respond},
          {multiply, evaluate, advance, respond}};
}

}  // namespace
}  // namespace rwz::kernels
