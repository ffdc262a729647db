// Sending the results in a file to a service's cache.
#pragma once

#include <filesystem>

#include "client/remote/connection.hpp"
#include "rwz/v1/cache.pb.h"

namespace rwz::client {

/// Adds all of them or none. Throws InvalidInput for a file that is not a sound cache.
v1::ImportResponse import_cache(const Connection& connection, const std::filesystem::path& file);

}  // namespace rwz::client
