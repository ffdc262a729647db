// The cache key: a canonical text of all that decides a result's numbers, and of nothing else.
// docs/storage.md gives its form.
#pragma once

#include <string>
#include <string_view>

#include "rwz/tail.hpp"
#include "server/programs/request.hpp"

namespace rwz::server {

std::string cache_key(const ModeRequest& request);
std::string cache_key(const TailOptions& options);

/// The solver version with which a key starts, or 0 if it has none. That is the earliest one whose
/// results of that kind are still right, so a new solver keeps serving those.
int key_version(std::string_view key);

/// Whether the key is of an earlier solver, and no request leads to it any more.
bool is_superseded(std::string_view key);

std::string equation_name(Equation equation);

}  // namespace rwz::server
