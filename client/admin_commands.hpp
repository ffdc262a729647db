// The commands that are about a service and not about physics. Each throws on failure.
#pragma once

#include <filesystem>
#include <string>

#include "client/options.hpp"
#include "rwz/v1/cache.pb.h"

namespace rwz::client {

class Connection;

void show_status(const Where& where, Format format);
void list_jobs(const Where& where, Format format, int limit);
void show_job(const Where& where, Format format, const std::string& name);
void cancel_job(const Where& where, Format format, const std::string& name);

void show_cache_stats(const Where& where, Format format);
void list_cache(const Where& where, Format format, const v1::ListEntriesRequest& request);
/// An export is itself a cache file, with results alone.
void export_cache(const Where& where, v1::ListEntriesRequest request,
                  const std::filesystem::path& file);
v1::ImportResponse import_cache(const Connection& connection, const std::filesystem::path& file);
void import_cache(const Where& where, Format format, const std::filesystem::path& file);
void back_up_cache(const Where& where, const std::filesystem::path& file);
void verify_cache(const Where& where, Format format);
void prune_cache(const Where& where, Format format, const v1::PruneRequest& request);

}  // namespace rwz::client
