#include "client/commands/command_line.hpp"
#include "client/commands/commands.hpp"
#include "client/output/listing.hpp"
#include "client/remote/cache_import.hpp"
#include "client/remote/connection.hpp"
#include "client/remote/login.hpp"
#include "rwz/errors.hpp"
#include "rwz/v1/cache.grpc.pb.h"
#include "server/service/entry_message.hpp"
#include "server/support/terminal.hpp"
#include "storage/repair.hpp"
#include "storage/scratch_file.hpp"

namespace rwz::client {
namespace {

namespace fs = std::filesystem;

// Looking at a mistyped path must not leave an empty cache there, and call it sound.
const Where& existing(const Where& where) {
  if (!where.cache.empty() && !fs::exists(where.cache))
    throw std::runtime_error(where.cache.string() + " does not exist");
  return where;
}

// A file that is there may be someone's cache, or the only other backup.
const fs::path& unused(const fs::path& file) {
  if (fs::exists(file))
    throw InvalidInput(file.string() + " exists already; remove it or name another file");
  return file;
}

void for_each_batch(const Connection& connection, const v1::ListEntriesRequest& request,
                    const std::function<void(const v1::Entries&)>& visit) {
  const auto context = connection.context();
  const auto reader = v1::Cache::Stub(connection.channel()).ListEntries(context.get(), request);
  for (v1::Entries batch; reader->Read(&batch);) visit(batch);
  connection.check(reader->Finish());
}

std::string size_text(std::int64_t bytes) {
  return fmt::format("{:.2f} MB", static_cast<double>(bytes) / 1e6);
}

void show_cache_stats(const Where& where, Format format) {
  const v1::CacheStats stats =
      Connection(existing(where)).call(&v1::Cache::Stub::GetStats, v1::StatsRequest());
  if (format == Format::json) return print_record(stats, format);
  if (format == Format::table) {
    server::print_wrapped(
        stdout,
        fmt::format("{}: {} entries in {}{}, schema version {}", terminal_text(stats.file()),
                    stats.entries(), size_text(stats.bytes()),
                    stats.max_bytes() > 0 ? " of at most " + size_text(stats.max_bytes()) : "",
                    stats.schema_version()));
    if (stats.job_bytes() > stats.bytes() / 10) {
      server::print_wrapped(
          stdout,
          fmt::format("The records of jobs take {} of that{}; prune --ended-jobs removes them.",
                      size_text(stats.job_bytes()),
                      stats.max_bytes() > 0 ? ", beside the cap" : ""));
    }
    if (stats.trajectories() > 0) {
      server::print_wrapped(
          stdout,
          fmt::format("{} trajector{} {} of that{}; each is kept while a job's record names it.",
                      stats.trajectories(), stats.trajectories() == 1 ? "y takes" : "ies take",
                      size_text(stats.trajectory_bytes()),
                      stats.max_bytes() > 0 ? ", beside the cap" : ""));
    }
  }
  Listing listing("groups", format);
  for (const v1::CacheStats::Group& group : stats.groups()) {
    listing.add(group, {{"user", -16, group.user()},
                        {"solver", 6, fmt::to_string(group.solver_version())},
                        {"entries", 9, fmt::to_string(group.entries())},
                        {"size", 12, size_text(group.bytes())},
                        {"cpu_seconds", 12, fmt::format("{:.3f}", group.cpu_seconds())}});
  }
}

void list_cache(const Where& where, Format format, const v1::ListEntriesRequest& request) {
  Listing listing("entries", format);
  for_each_batch(Connection(existing(where)), request, [&](const v1::Entries& batch) {
    for (const v1::Entry& entry : batch.entries()) {
      listing.add(entry,
                  {{"created", -16, date_text(entry.created())},
                   {"user", -10, entry.user()},
                   {"solver", 6, fmt::to_string(entry.solver_version())},
                   {"cpu_seconds", 11, fmt::format("{:.3g}", entry.cpu_seconds())},
                   {"bytes", 8, fmt::to_string(entry.bytes())},
                   {"key", -1, entry.key(), Role::prose}},
                  [](const FieldDescriptor& field) {
                    return field.number() != v1::Entry::kPayloadFieldNumber;
                  });
    }
  });
  listing.finish();
}

void export_cache(const Where& where, v1::ListEntriesRequest request, const fs::path& file) {
  request.set_payloads(true);
  storage::ScratchFile scratch(unused(file));
  std::int64_t count = 0;
  {
    storage::Database database(scratch.path(), storage::Database::Access::scratch);
    storage::ResultStore store(database);
    for_each_batch(Connection(existing(where)), request, [&](const v1::Entries& batch) {
      storage::Changes changes;
      for (const v1::Entry& entry : batch.entries())
        changes.entries.push_back(server::stored_entry(entry));
      store.apply(changes);
      count += batch.entries_size();
    });
  }
  scratch.publish();
  server::tell("Exported {} entries to {}.", count, file.string());
}

void merge_into_cache(const Where& where, Format format, const fs::path& file) {
  print_record(import_cache(Connection(where), file), format);
}

void back_up_cache(const Where& where, const fs::path& file) {
  storage::ScratchFile scratch(unused(file), storage::ScratchFile::Readers::owner);
  const Connection connection(existing(where));
  const auto context = connection.context();
  const auto reader = v1::Cache::Stub(connection.channel()).Backup(context.get(), {});
  for (v1::BackupChunk chunk; reader->Read(&chunk);) scratch.append(chunk.data());
  connection.check(reader->Finish());
  scratch.publish();
  server::tell("Backed up to {}.", file.string());
  if (!storage::Database(file, storage::Database::Access::read_only).structural_problems().empty())
    throw std::runtime_error(
        "the cache is damaged, and so is this copy of it; run rwz cache repair");
}

void verify_cache(const Where& where, Format format) {
  const v1::VerifyResponse response =
      Connection(existing(where)).call(&v1::Cache::Stub::Verify, v1::VerifyRequest());
  print_record(response, format);
  for (const std::string& problem : response.problems())
    server::tell("rwz: {}", terminal_text(problem));
  if (response.problems_size() > response.damaged())
    throw std::runtime_error(
        "the file's structure is damaged; stop what uses it, and run rwz cache repair");
  if (response.damaged() > 0) {
    throw std::runtime_error(
        "damaged entries are computed again when they are asked for; rwz cache prune --damaged "
        "removes them");
  }
}

void prune_cache(const Where& where, Format format, const v1::PruneRequest& request) {
  print_record(Connection(existing(where)).call(&v1::Cache::Stub::Prune, request), format);
}

// It needs the file to itself, so no service is in between.
void repair_cache(const Where& where, Format format) {
  if (select_server(where)) {
    throw InvalidInput(
        "a repair works on the file itself: stop the server, and run rwz cache repair --cache FILE "
        "on its machine");
  }
  const storage::RepairReport report =
      storage::repair(where.cache.empty() ? server::default_cache() : where.cache);
  v1::Repair message;
  message.set_repaired(!report.original.empty());
  message.set_entries(report.results);
  message.set_jobs(report.jobs);
  message.set_tokens(report.tokens);
  message.set_trajectories(report.trajectories);
  message.set_original(report.original.string());
  print_record(message, format);
  if (!message.repaired()) server::tell("The cache is sound, and was left as it is.");
  if (report.tokens_in_doubt) {
    server::tell(
        "rwz: warning: some tokens could not be read; the server still needs one, so check "
        "rwzd token list");
  }
}

struct CacheArguments {
  std::string file;
  v1::ListEntriesRequest filter;
  v1::PruneRequest prune;
};

void add_prune(CLI::App& cache, Invocation& in, const std::shared_ptr<CacheArguments>& arguments) {
  CLI::App& prune = add_service_command(
      cache, in, "prune", "Remove entries (admin)",
      [&, arguments] { prune_cache(in.where, in.presentation.format, arguments->prune); });
  prune.add_flag_callback(
      "--old-solvers", [arguments] { arguments->prune.set_old_solvers(true); },
      "Those of earlier solver versions that are no longer served");
  prune.add_flag_callback(
      "--damaged", [arguments] { arguments->prune.set_damaged(true); },
      "Those that fail verification");
  prune.add_flag_callback(
      "--ended-jobs", [arguments] { arguments->prune.set_ended_jobs(true); },
      "The records of jobs that have ended, and their trajectories, but not their results");
  number_flag(prune, "--unused-days", "DAYS",
              "Those not used for this long, and jobs that ended that long ago",
              [arguments](double value) { arguments->prune.set_unused_days(value); });
  number_flag(prune, "--max-size", "SIZE", "The least recently used, down to a size such as 500MB",
              [arguments](double value) {
                require_range("max-size", value, 0, 1e18);
                arguments->prune.set_max_bytes(static_cast<std::int64_t>(value));
              })
      ->transform(CLI::AsSizeValue(true).description(""));
}

}  // namespace

void add_cache(CLI::App& app, Invocation& in) {
  const auto arguments = std::make_shared<CacheArguments>();
  const Format& format = in.presentation.format;
  CLI::App& cache = *app.add_subcommand("cache", "The stored results, in a file or on a server")
                         ->require_subcommand(1);
  cache.footer(
      "Examples:\n  rwz cache list --contains 'r=10 '\n  rwz cache export mine.sqlite --local\n  "
      "rwz cache import mine.sqlite");
  add_service_command(cache, in, "stats", "Size, and who computed how much",
                      [&] { show_cache_stats(in.where, format); });
  CLI::App& list = add_service_command(
      cache, in, "list", "Every entry: who computed what, when, and at what cost",
      [&, arguments] { list_cache(in.where, format, arguments->filter); });
  CLI::App& out = add_service_command(
      cache, in, "export", "Copy results into a new file",
      [&, arguments] { export_cache(in.where, arguments->filter, arguments->file); });
  for (CLI::App* command : {&list, &out}) {
    text_flag(*command, "--contains", "TEXT", "Only keys with this text",
              [arguments](const std::string& text) { arguments->filter.set_contains(text); });
    text_flag(*command, "--user", "NAME", "Only this user's",
              [arguments](const std::string& text) { arguments->filter.set_user(text); });
  }
  CLI::App& merge = add_service_command(
      cache, in, "import",
      "Merge an export, a backup or another cache: all of it or nothing (admin)",
      [&, arguments] { merge_into_cache(in.where, format, arguments->file); });
  CLI::App& backup = add_service_command(
      cache, in, "backup", "Copy the whole file, with jobs and tokens, while it is in use (admin)",
      [&, arguments] { back_up_cache(in.where, arguments->file); });
  for (CLI::App* command : {&out, &merge, &backup})
    command->add_option("file", arguments->file, "An SQLite file")->required();
  add_service_command(cache, in, "verify", "Check the file and every checksum",
                      [&] { verify_cache(in.where, format); });
  add_service_command(cache, in, "repair",
                      "Rebuild a damaged file from all that can be read, and keep the original",
                      [&] { repair_cache(in.where, format); });
  add_prune(cache, in, arguments);
}

}  // namespace rwz::client
