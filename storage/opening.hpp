// The checks and settings with which a cache file is opened. For use inside storage/ only.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>

#include "storage/connection.hpp"

namespace rwz::storage {

inline constexpr std::int64_t application_id = 0x72777a63;  // "rwzc"

/// Throws StorageError unless these, from a file's header, are of a cache that this rwz can use.
void require_ours(const std::filesystem::path& path, std::int64_t id, std::int64_t version,
                  size_t newest);

/// The schema version of a file that is ours; 0 for an empty one.
std::int64_t checked_version(Connection& connection, const std::filesystem::path& path,
                             size_t newest);

/// Creates the folder. Throws StorageError.
void require_writable(const std::filesystem::path& path);

/// These throw as Connection does. A writer's file is put in WAL mode, once it is known to be ours.
std::unique_ptr<Connection> open_writer(const std::filesystem::path& path, size_t newest);
std::unique_ptr<Connection> open_reader(const std::filesystem::path& path);
/// For reading a file that may be someone else's: nothing is made or changed beside it.
std::unique_ptr<Connection> open_visitor(const std::filesystem::path& path);
/// For writing a file that nobody else knows of yet: with no locks, and no journal on the disk.
std::unique_ptr<Connection> open_scratch(const std::filesystem::path& path);

}  // namespace rwz::storage
