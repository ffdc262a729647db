#include "client/admin_commands.hpp"
#include "client/connection.hpp"
#include "client/output/listing.hpp"
#include "rwz/errors.hpp"
#include "rwz/v1/cache.grpc.pb.h"
#include "server/entry_message.hpp"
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

}  // namespace

void show_cache_stats(const Where& where, Format format) {
  const v1::CacheStats stats =
      Connection(existing(where)).call(&v1::Cache::Stub::GetStats, v1::StatsRequest());
  if (format == Format::json) return print_record(stats, format);
  if (format == Format::table) {
    fmt::print("{}: {} entries in {}{}, schema version {}\n", terminal_text(stats.file()),
               stats.entries(), size_text(stats.bytes()),
               stats.max_bytes() > 0 ? " of at most " + size_text(stats.max_bytes()) : "",
               stats.schema_version());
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
                   {"key", -1, entry.key()}},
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
    storage::Database database(scratch.path());
    storage::ResultStore store(database);
    for_each_batch(Connection(existing(where)), request, [&](const v1::Entries& batch) {
      storage::Changes changes;
      for (const v1::Entry& entry : batch.entries())
        changes.entries.push_back(server::stored_entry(entry));
      store.apply(changes);
      count += batch.entries_size();
    });
    database.seal();
  }
  scratch.publish();
  fmt::print(stderr, "Exported {} entries to {}.\n", count, file.string());
}

v1::ImportResponse import_cache(const Connection& connection, const fs::path& file) {
  v1::ImportResponse response;
  const auto context = connection.context();
  const auto writer = v1::Cache::Stub(connection.channel()).Import(context.get(), &response);
  v1::ImportRequest batch;
  try {
    storage::Database database(file, storage::Database::Access::read_only);
    if (!database.structural_problems().empty())
      throw storage::StorageError(file.string() + " is damaged");
    size_t bytes = 0;
    storage::ResultStore(database).for_each([&](storage::Entry& entry) {
      bytes +=
          (*batch.add_entries() = server::entry_message(std::move(entry), true)).ByteSizeLong();
      if (bytes < server::entry_batch_bytes) return true;
      bytes = 0;
      return writer->Write(std::exchange(batch, {}));
    });
  } catch (const storage::StorageError& error) {
    context->TryCancel();
    writer->Finish();
    throw InvalidInput(fmt::format("nothing was imported: {}", error.what()));
  }
  // If an earlier write failed, the call is over and this one fails too.
  batch.set_commit(true);
  writer->WriteLast(batch, {});
  connection.check(writer->Finish());
  return response;
}

void import_cache(const Where& where, Format format, const fs::path& file) {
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
  fmt::print(stderr, "Backed up to {}.\n", file.string());
}

void verify_cache(const Where& where, Format format) {
  const v1::VerifyResponse response =
      Connection(existing(where)).call(&v1::Cache::Stub::Verify, v1::VerifyRequest());
  print_record(response, format);
  for (const std::string& problem : response.problems()) fmt::print(stderr, "rwz: {}\n", problem);
  if (response.problems_size() > response.damaged())
    throw std::runtime_error("the file's structure is damaged; restore a backup");
  if (response.damaged() > 0) {
    throw std::runtime_error(
        "damaged entries are computed again when they are asked for; rwz cache prune --damaged "
        "removes them");
  }
}

void prune_cache(const Where& where, Format format, const v1::PruneRequest& request) {
  print_record(Connection(existing(where)).call(&v1::Cache::Stub::Prune, request), format);
}

}  // namespace rwz::client
