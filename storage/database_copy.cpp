// The methods of Database that copy its file, page by page.
#include <fmt/format.h>

#include "storage/database.hpp"
#include "storage/file_identity.hpp"
#include "storage/opening.hpp"
#include "storage/page_reader.hpp"
#include "storage/scratch_file.hpp"

namespace rwz::storage {
namespace {

constexpr size_t piece_bytes = 1 << 20;

// Requires a transaction on `connection` that began when the log had `frames`.
void copy_pages(Connection& connection, const Descriptor& log, std::uint32_t frames,
                const std::function<void(std::string)>& sink) {
  const PageReader pages([&](std::int64_t offset,
                             std::span<char> bytes) { return connection.read_raw(offset, bytes); },
                         connection.number("PRAGMA page_size"), log, frames);
  const std::int64_t count = connection.number("PRAGMA page_count");
  std::string piece;
  for (std::uint32_t number = 1; number <= count; ++number) {
    std::string page = pages.page(number);
    page.resize(pages.page_size());
    if (number == 1) page[18] = page[19] = 1;  // the copy has no log
    piece += page;
    if (piece.size() >= piece_bytes || number == count) sink(std::exchange(piece, {}));
  }
}

}  // namespace

void Database::copy_out(const std::function<void(std::string)>& sink) {
  require_in_place();
  guarded(path_, [&] {
    const std::unique_ptr<Connection> reader = open_reader(path_);
    std::uint32_t frames = 0;
    // While this holds the lock for writing, the log ends where the reader's snapshot does.
    write([&](Connection& writer) {
      reader->execute("BEGIN; PRAGMA page_count");
      frames = writer.committed_frames();
    });
    copy_pages(*reader, identity_->log(), frames, sink);
  });
}

std::filesystem::path Database::let_go(bool rescue) {
  using Fate = FileIdentity::Fate;
  const std::lock_guard lock(writer_mutex_);
  const Fate fate = identity_->fate();
  writer_->leave_log_on_close();
  std::filesystem::path copy;
  bool log_needed = fate == Fate::moved;
  try {
    if (fate == Fate::moved) log_needed = !writer_->checkpoint(false);
    if (fate == Fate::deleted && rescue) {
      ScratchFile file(dated_name(path_, "rescued"), ScratchFile::Readers::owner);
      writer_->execute("BEGIN IMMEDIATE");
      copy_pages(*writer_, identity_->log(), writer_->committed_frames(),
                 [&](const std::string& piece) { file.append(piece); });
      file.publish();
      copy = file.target();
    }
  } catch (const std::exception&) {  // what cannot be saved must not keep the others out
  }
  writer_->finish_statements();
  writer_->query("ROLLBACK").tryExecuteStep();
  if (log_needed) {
    std::error_code ignored;
    copy_file(fmt::format("/proc/self/fd/{}", identity_->log().number()),
              dated_name(path_, "stale") += "-wal", ignored);
  }
  identity_->remove_log();
  locks_->release_all();
  return copy;
}

}  // namespace rwz::storage
