#include "storage/repair.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <bit>
#include <set>

#include "storage/job_store.hpp"
#include "storage/opening.hpp"
#include "storage/result_store.hpp"
#include "storage/salvage.hpp"
#include "storage/scratch_file.hpp"
#include "storage/token_store.hpp"
#include "storage/trajectory_store.hpp"

namespace rwz::storage {
namespace {

constexpr size_t usual_page_size = 4096;
constexpr std::int64_t sqlite_lock_bytes = 0x40000000;  // the first of 512
constexpr int internal_error = 13;                      // gRPC's code

bool is_sound(const std::filesystem::path& cache) {
  try {
    Database database(cache, Database::Access::read_only);
    bool sound = database.structural_problems().empty();
    if (sound) ResultStore(database).for_each([&](Entry& entry) { return sound = entry.intact(); });
    return sound;
  } catch (const StorageError&) {
    return false;
  }
}

// Tells the tables' rows apart by the types of their columns, and puts them into a new file.
class Rebuilder {
 public:
  explicit Rebuilder(const std::filesystem::path& path)
      : database_(path, Database::Access::scratch) {}

  void take(const SalvagedRow& row) {
    if (row.types == "0tnttnnnnb" && row.whole()) take_result(row);
    if (row.types.starts_with("0ttttnnnnnntb") && row.values.size() >= 12) take_job(row);
    if (row.types == "0tnnnb" && row.whole()) take_piece(row);
    const std::string& first = row.values[0].bytes;
    const bool hash =
        first.size() == 64 && first.find_first_not_of("0123456789abcdef") == std::string::npos;
    if (!hash && first != lost_tokens().hash) return;
    if (row.types == "tn" && row.id == 0) indexed_.insert(first);
    if (row.types == "ttnnn" && row.whole()) take_token(row);
  }

  /// Returns whether tokens are known to be missing.
  bool finish() {
    flush();
    TrajectoryStore(database_).remove_incomplete();
    // The index of jobs' names has the same form as that of tokens.
    std::erase_if(indexed_, [&](const std::string& name) {
      return TokenStore(database_).find(name) || JobStore(database_).find(name);
    });
    return !indexed_.empty();
  }

  void keep_closed() {
    database_.write([](Connection& writer) { merge_token(writer, lost_tokens()); });
  }

  [[nodiscard]] bool found_any() const { return found_; }

 private:
  void take_result(const SalvagedRow& row) {
    const auto& v = row.values;
    Entry entry{v[1].bytes,   static_cast<int>(v[2].integer),
                v[3].bytes,   v[4].bytes,
                v[5].integer, v[6].integer,
                v[7].real,    static_cast<std::uint32_t>(v[8].integer),
                v[9].bytes};
    if (!entry.intact()) return;
    found_ = true;
    bytes_ += entry.payload.size() + 200;
    pending_.entries.push_back(std::move(entry));
    if (bytes_ > 4 << 20) flush();
  }

  void take_job(const SalvagedRow& row) {
    const auto& v = row.values;
    if (v[5].integer < 1 || v[5].integer > 4) return;
    JobRecord job{row.id,
                  v[1].bytes,
                  v[2].bytes,
                  v[3].bytes,
                  v[4].bytes,
                  static_cast<JobState>(v[5].integer),
                  v[6].integer,
                  v[7].integer,
                  v[8].integer,
                  v[9].integer,
                  static_cast<int>(v[10].integer),
                  v[11].bytes};
    if (v.size() >= 15) job.seconds = v[14].real;
    if (v.size() >= 16) job.trajectory = v[15].bytes;
    if (!row.whole()) {
      job.state = JobState::failed;
      job.finished = now();
      job.code = internal_error;
      job.message = "what this job asked for was lost to damage in the cache; submit it again";
    }
    found_ = true;
    // Of two copies of a row, the one that has ended is the later.
    JobStore jobs(database_);
    if (!jobs.restore(job, row.whole() ? v[12].bytes : "") && row.whole() &&
        job.state != JobState::running)
      jobs.finish(job);
  }

  void take_piece(const SalvagedRow& row) {
    const auto& v = row.values;
    const Piece piece{v[1].bytes, v[2].integer, v[3].integer, v[5].bytes};
    if (piece.checksum() != v[4].integer) return;
    found_ = true;
    TrajectoryStore(database_).restore(piece);
  }

  void take_token(const SalvagedRow& row) {
    const auto& v = row.values;
    found_ = true;
    database_.write([&](Connection& writer) {
      merge_token(writer, {v[0].bytes, v[1].bytes, v[2].integer == 1, v[3].integer, v[4].integer});
    });
  }

  void flush() {
    ResultStore(database_).apply(std::exchange(pending_, {}));
    bytes_ = 0;
  }

  Database database_;
  Changes pending_;
  size_t bytes_ = 0;
  std::set<std::string> indexed_;
  bool found_ = false;
};

// Returns whether tokens are in doubt.
bool rebuild(const std::filesystem::path& cache, const Descriptor& file,
             const std::filesystem::path& target) {
  std::string header(100, '\0');
  const bool has_header = file.read_at(0, header) && header.starts_with("SQLite format 3");
  const std::uint64_t stated_size = big_endian(header.substr(16, 2));
  const Descriptor log(beside(cache, "-wal"), O_RDONLY);
  const Descriptor no_log;
  const PageReader pages(
      [&](std::int64_t offset, std::span<char> bytes) { return file.read_at(offset, bytes); },
      has_header && stated_size >= 512 && std::has_single_bit(stated_size) ? stated_size
                                                                           : usual_page_size,
      header[18] == 1 ? no_log : log);
  if (const std::string first = pages.page(1); first.starts_with("SQLite format 3")) {
    require_ours(cache, static_cast<std::int64_t>(big_endian(first.substr(68, 4))),
                 static_cast<std::int64_t>(big_endian(first.substr(60, 4))), migrations().size());
  }
  Rebuilder rebuilder(target);
  const auto in_file = static_cast<std::uint32_t>(file_size(cache) / pages.page_size());
  salvage_rows(pages, std::max(in_file, pages.last_logged()),
               [&](const SalvagedRow& row) { rebuilder.take(row); });
  if (!has_header && !rebuilder.found_any()) {
    throw StorageError(
        fmt::format("{} holds nothing of an rwz cache, and is left as it is", cache.string()));
  }
  const bool in_doubt = rebuilder.finish() && !exists(access_file(cache));
  if (in_doubt) rebuilder.keep_closed();
  return in_doubt;
}

void replace_with_rebuilt(const std::filesystem::path& cache, RepairReport& report) {
  const Descriptor file(cache, O_RDWR);
  if (!file)
    throw std::system_error(errno, std::generic_category(), "cannot open " + cache.string());
  if (!file.try_lock(Descriptor::Lock::exclusive, sqlite_lock_bytes, 512)) {
    throw StorageError(fmt::format(
        "{} is in use; stop rwzd and any rwz that has it open, then repair it", cache.string()));
  }
  ScratchFile rebuilt(cache);
  rebuilt.descriptor().take_after(cache);
  report.tokens_in_doubt = rebuild(cache, file, rebuilt.path());
  // The cache's name never leads nowhere, and a log left beside the new file is not taken for its.
  report.original = dated_name(cache, "damaged");
  std::error_code error;
  create_hard_link(cache, report.original, error);
  if (error) copy_file(cache, report.original);
  rebuilt.publish();
  std::filesystem::rename(beside(cache, "-wal"), beside(report.original, "-wal"), error);
  unlink(beside(cache, "-shm").c_str());
}

}  // namespace

RepairReport repair(const std::filesystem::path& cache) {
  const std::filesystem::path real = beside(absolute(cache), "");
  if (std::error_code error; !is_regular_file(real, error))
    throw StorageError(fmt::format("{} does not exist, or is not a regular file", cache.string()));
  RepairReport report;
  if (!is_sound(real)) {
    require_writable(real);
    LockFile(real).alone([&] { replace_with_rebuilt(real, report); });
  }
  const bool rebuilt = !report.original.empty();
  Database database(real, rebuilt ? Database::Access::read_write : Database::Access::read_only);
  if (rebuilt) TokenStore(database).reconcile();
  database.read([&](Connection& reader) {
    report.results = reader.number("SELECT count(*) FROM results");
    report.jobs = reader.number("SELECT count(*) FROM jobs");
    report.tokens =
        reader.number("SELECT count(*) FROM tokens WHERE hash != ?", lost_tokens().hash);
  });
  report.trajectories = TrajectoryStore(database).count();
  return report;
}

}  // namespace rwz::storage
