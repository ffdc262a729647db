// The cache key: a canonical text of all that decides a result's numbers, and of nothing else.
// docs/storage.md gives its form.
#pragma once

#include <string>

#include "rwz/tail.hpp"
#include "server/programs/request.hpp"

namespace rwz::server {

std::string cache_key(const ModeRequest& request);
std::string cache_key(const TailOptions& options);

std::string equation_name(Equation equation);

}  // namespace rwz::server
