// What a cache lacks of a sweep, for those who will compute it elsewhere.
#pragma once

#include <functional>

#include "rwz/v1/cache.pb.h"
#include "server/pool/scheduler.hpp"
#include "storage/result_store.hpp"

namespace rwz::server {

/// Rows that are bad input are left out. Throws as make_program() does. `check` is called
/// before each look at the cache, and may throw.
void find_missing(const v1::JobSpec& spec, const storage::ResultStore& store, Scheduler& scheduler,
                  const std::function<void()>& check,
                  const std::function<void(const v1::MissingRow&)>& visit);

}  // namespace rwz::server
