// What a service takes from its machine when it is told nothing.
#pragma once

#include <filesystem>

namespace rwz::server {

/// RWZ_CACHE, or rwz/cache.sqlite under XDG_CACHE_HOME or ~/.cache. If that folder's file system
/// has no locks, it is a file in a private folder on a local disk, and a line on stderr says so. A
/// cache `for_group` never moves away from a file that holds anything, as that may have tokens.
std::filesystem::path default_cache(bool for_group = false);

/// The processors that this process may run on, within its control groups' CPU quota.
int default_threads();

}  // namespace rwz::server
