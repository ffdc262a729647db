#include <fmt/format.h>

#include <atomic>
#include <csignal>
#include <fstream>
#include <thread>
#include <unordered_set>

#include "client/cluster/job_array.hpp"
#include "client/cluster/slurm.hpp"
#include "client/remote/connection.hpp"
#include "rwz/v1/solver.grpc.pb.h"
#include "server/service/entry_message.hpp"
#include "server/support/names.hpp"
#include "server/support/terminal.hpp"
#include "server/support/trajectory_digest.hpp"
#include "storage/result_store.hpp"
#include "storage/scratch_file.hpp"

namespace rwz::client {
namespace {

std::atomic<bool> told_to_stop = false;

// Hands on what a node's own cache has gained, as a finished file in the work folder.
class Handover {
 public:
  Handover(const std::filesystem::path& cache, std::filesystem::path spec_file)
      : database_(cache), spec_file_(std::move(spec_file)) {}

  // Puts into the cache what the service has already, and need not be sent.
  void seed() {
    v1::Entries inputs;
    const std::filesystem::path file = spec_file_.parent_path() / inputs_file;
    if (!inputs.ParseFromString(storage::read_file(file)))
      throw std::runtime_error(file.string() + " is damaged");
    for (const v1::Entry& entry : inputs.entries()) {
      sent_.insert(entry.key());
      changes_.entries.push_back(server::stored_entry(entry));
    }
    storage::ResultStore(database_).apply(std::exchange(changes_, {}));
    seeded_ = sent_.size();
    if (seeded_ > 0) server::tell("starting from {} cached results", seeded_);
  }

  void send() {
    const storage::ScratchFile local(database_.path());
    const size_t before = sent_.size();
    {
      storage::Database batch(local.path(), storage::Database::Access::scratch);
      storage::ResultStore(database_).for_each([&](storage::Entry& entry) {
        if (sent_.insert(entry.key).second) changes_.entries.push_back(std::move(entry));
        return true;
      });
      storage::ResultStore(batch).apply(std::exchange(changes_, {}));
    }
    if (sent_.size() == before) return;
    storage::write_file(
        std::filesystem::path(spec_file_).replace_extension(server::random_hex(6) + ".sqlite"),
        storage::read_file(local.path()));
    server::tell("{} modes done", sent_.size() - seeded_);
  }

 private:
  storage::Database database_;
  std::filesystem::path spec_file_;
  std::unordered_set<std::string> sent_;
  size_t seeded_ = 0;
  storage::Changes changes_;
};

void compute_task(const std::filesystem::path& spec_file) {
  v1::SubmitRequest request;
  if (!request.mutable_spec()->ParseFromString(storage::read_file(spec_file)))
    throw std::runtime_error(spec_file.string() + " is damaged");
  // Slurm sends this at the time limit, and some seconds before it kills.
  std::signal(SIGTERM, [](int) { told_to_stop = true; });
  const storage::ScratchFile cache(std::filesystem::temp_directory_path() / "cache",
                                   storage::ScratchFile::Readers::owner);
  Where where;
  where.cache = cache.path();
  const char* cpus = std::getenv("SLURM_CPUS_PER_TASK");
  where.threads = cpus == nullptr ? 1 : std::max(std::atoi(cpus), 1);
  const Connection connection(where);
  Handover handover(cache.path(), spec_file);
  handover.seed();
  if (const std::string& digest = request.spec().orbit().trajectory(); !digest.empty()) {
    const std::filesystem::path file = spec_file.parent_path() / trajectory_file;
    Trajectory table;
    server::append_packed_rows(storage::read_file(file), table);
    if (connection.hand_over(std::move(table)) != digest)
      throw std::runtime_error(file.string() + " is damaged");
  }

  v1::Job job = connection.call(&v1::Solver::Stub::Submit, request);
  v1::JobName name;
  name.set_name(job.name());
  // A task that is killed outright loses at most a tenth of its time, or a second.
  for (int ticks = 1, due = 10; job.state() == v1::Job::STATE_RUNNING && !told_to_stop; ++ticks) {
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    job = connection.call(&v1::Solver::Stub::GetJob, name);
    if (ticks < due) continue;
    handover.send();
    due = ticks + std::clamp(ticks / 10, 10, 6000);
  }
  handover.send();
  if (job.state() != v1::Job::STATE_DONE)
    throw std::runtime_error(told_to_stop ? "stopped by SIGTERM" : job.message());
}

}  // namespace

void run_slurm_task(const std::filesystem::path& spec_file) {
  try {
    compute_task(spec_file);
  } catch (...) {
    const std::ofstream marker(end_marker(spec_file));
    throw;
  }
  storage::write_file(end_marker(spec_file), "");
}

}  // namespace rwz::client
