#include "server/service/backend.hpp"

#include "storage/staged_import.hpp"

namespace rwz::server {
namespace {

// Sees to what killed processes have left.
storage::ResultStore tidied(storage::Database& database, const ServerOptions& options,
                            TelemetrySink& telemetry) {
  storage::ResultStore results(database, options.max_cache_bytes);
  storage::sweep_scratch_files(storage::beside(database.path(), "").parent_path());
  try {
    if (const std::int64_t added = storage::complete_imports(results); added > 0)
      telemetry.log(Level::info, "cache import completed", {{"added", std::to_string(added)}});
  } catch (const storage::StorageError& error) {
    telemetry.log(Level::error, "an import could not be completed", {{"cause", error.what()}});
  }
  if (options.role == Role::shared && database.locks().announce_server()) {
    telemetry.log(Level::warning,
                  "another rwzd is serving this cache; each job is run by one of them, and each "
                  "has its own threads and limits",
                  {});
  }
  return results;
}

}  // namespace

Backend::Backend(const ServerOptions& options, TelemetrySink& telemetry)
    : telemetry(telemetry),
      quotas(options.quotas),
      database(options.cache, options.role == Role::shared ? storage::Database::Access::serving
                                                           : storage::Database::Access::read_write),
      results(tidied(database, options, telemetry)),
      trajectories(database, options.role),
      gate(database, options.role == Role::shared, telemetry),
      scheduler(results, options.threads, telemetry, options.role == Role::shared, quotas.overrun),
      jobs(results, trajectories, scheduler, quotas, options.role, telemetry),
      streams(quotas.streams) {}

}  // namespace rwz::server
