#pragma once

#include <filesystem>
#include <string>

namespace rwz::daemon {

/// Throws, with the reason, unless the server on this machine's `listen` address is serving.
void require_healthy(const std::string& listen, const std::filesystem::path& tls);

}  // namespace rwz::daemon
