#include "client/remote/cache_import.hpp"

#include <fmt/format.h>

#include <utility>

#include "rwz/errors.hpp"
#include "rwz/v1/cache.grpc.pb.h"
#include "server/service/entry_message.hpp"

namespace rwz::client {

v1::ImportResponse import_cache(const Connection& connection, const std::filesystem::path& file) {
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

}  // namespace rwz::client
