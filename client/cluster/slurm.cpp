#include "client/cluster/slurm.hpp"

#include <fmt/core.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <numeric>
#include <thread>

#include "client/cluster/job_array.hpp"
#include "client/output/progress_bar.hpp"
#include "client/remote/cache_import.hpp"
#include "client/remote/connection.hpp"
#include "client/remote/job_stream.hpp"
#include "client/support/interrupt.hpp"
#include "rwz/errors.hpp"
#include "rwz/v1/cache.grpc.pb.h"
#include "rwz/v1/solver.grpc.pb.h"
#include "server/support/failure.hpp"
#include "storage/scratch_file.hpp"

namespace rwz::client {
namespace {

namespace fs = std::filesystem;

constexpr int max_array_tasks = 1000;  // Slurm's default limit is 1001
constexpr double seconds_per_task =
    900;  // long beside the scheduler's delays, short beside time limits
constexpr int max_idle_rounds = 2;

// The paths come as arguments, so the shell never parses them. Slurm would expand a '%' in the name
// of an output file, so the log is opened here.
constexpr const char* batch_script = R"(#!/bin/sh
exec >>"$2$SLURM_ARRAY_TASK_ID.log" 2>&1
exec "$1" slurm-task "$2$SLURM_ARRAY_TASK_ID.spec"
)";

// The same sweep finds its folder and its array again, if this process was ended.
std::string name_of(const v1::JobSpec& spec, const SlurmOptions& options) {
  const std::string identity = spec.SerializeAsString() +
                               fs::absolute(options.folder.empty() ? "." : options.folder).string();
  return fmt::format("rwz-{:08x}",
                     crc32_z(0, reinterpret_cast<const Bytef*>(identity.data()), identity.size()));
}

// The tasks run a copy of this very program, which a rebuild or an upgrade then cannot change.
std::string task_program(const fs::path& folder) {
  const fs::path copy = folder / "rwz";
  storage::write_file(copy, storage::read_file("/proc/self/exe"));
  fs::permissions(copy, fs::perms::owner_exec, fs::perm_options::add);
  if (access(copy.c_str(), X_OK) == 0) return copy.string();
  // The folder's file system runs no programs.
  const std::string own = fs::read_symlink("/proc/self/exe").string();
  return fs::exists(own) ? own : own.substr(0, own.rfind(" (deleted)"));
}

class SlurmSweep {
 public:
  SlurmSweep(const Connection& connection, const v1::JobSpec& spec, const SlurmOptions& options)
      : connection_(connection),
        spec_(spec),
        options_(options),
        folder_(fs::absolute(options.folder / name_of(spec, options))),
        array_(folder_.filename().string(), folder_) {}

  // Returns the rows that Slurm could not complete.
  std::vector<v1::MissingRow> fill() {
    std::vector<v1::MissingRow> missing = find_missing();
    if (missing.empty() && !fs::exists(folder_)) return {};
    require_import_rights();
    total_ = modes_in(missing);
    catch_interrupt();
    follow();
    for (int idle_rounds = 0;
         !(missing = find_missing()).empty() && idle_rounds < max_idle_rounds;) {
      const std::int64_t before = imported_;
      submit(missing);
      follow();
      // Rounds that add nothing, or whose results the cache does not keep, would never end.
      const bool gained =
          imported_ > before && (cost_of(find_missing()) < cost_of(missing) || open_ended());
      idle_rounds = gained && imported_ < 10 * total_ ? 0 : idle_rounds + 1;
    }
    if (std::error_code ignored; missing.empty()) fs::remove_all(folder_, ignored);
    return missing;
  }

  [[nodiscard]] const fs::path& folder() const { return folder_; }

 private:
  [[nodiscard]] bool open_ended() const { return !spec_.has_lmax() && spec_.modes().empty(); }

  static double cost_of(const std::vector<v1::MissingRow>& rows) {
    return std::accumulate(rows.begin(), rows.end(), 0.0,
                           [](double sum, const auto& row) { return sum + row.seconds(); });
  }
  static std::int64_t modes_in(const std::vector<v1::MissingRow>& rows) {
    return std::accumulate(rows.begin(), rows.end(), std::int64_t{0},
                           [](std::int64_t sum, const auto& row) { return sum + row.count(); });
  }

  void require_import_rights() const {
    if (!connection_.call(&v1::Solver::Stub::GetStatus, v1::StatusRequest(), 60).admin()) {
      throw std::runtime_error(
          "only an admin may import the tasks' results into this server; run with --local, then "
          "rwz cache export, and hand the file to an admin");
    }
  }

  [[nodiscard]] std::vector<v1::MissingRow> find_missing() const {
    std::vector<v1::MissingRow> rows;
    const auto context = connection_.context();
    const auto reader = v1::Cache::Stub(connection_.channel()).FindMissing(context.get(), spec_);
    for (v1::MissingRow row; reader->Read(&row);) rows.push_back(row);
    connection_.check(reader->Finish());
    return rows;
  }

  void submit(const std::vector<v1::MissingRow>& missing) {
    std::vector<double> costs;
    costs.reserve(missing.size());
    for (const v1::MissingRow& row : missing) costs.push_back(row.seconds());
    const double wanted = std::clamp<double>(cost_of(missing) / (seconds_per_task * options_.cpus),
                                             4, max_array_tasks);
    const auto groups =
        share_out(costs, options_.tasks > 0 ? options_.tasks : static_cast<int>(wanted));
    fs::create_directories(folder_);
    const std::string prefix = (folder_ / fmt::format("round{}-task", ++round_)).string();
    v1::JobSpec task = spec_;
    for (size_t k = 0; k < groups.size(); ++k) {
      task.mutable_sweep()->Clear();
      for (const int index : groups[k]) {
        v1::SweepSpec::Row& row = *task.mutable_sweep()->add_rows() =
            spec_.sweep().rows(missing[index].row());
        *row.mutable_modes() = missing[index].modes();
      }
      storage::write_file(fmt::format("{}{}.spec", prefix, k), task.SerializeAsString());
    }
    storage::write_file(folder_ / "task.sh", batch_script);

    std::vector<std::string> command{"--ntasks=1", fmt::format("--cpus-per-task={}", options_.cpus),
                                     "--output=/dev/null"};
    for (const auto& [flag, value] : {std::pair("--partition=", options_.partition),
                                      {"--account=", options_.account},
                                      {"--time=", options_.time_limit}}) {
      if (!value.empty()) command.push_back(flag + value);
    }
    command.insert(command.end(), {(folder_ / "task.sh").string(), task_program(folder_), prefix});
    array_.submit(command, prefix, groups.size());
    bar_.clear();
    fmt::print(stderr, "rwz: submitted Slurm job {}: {} modes of {} orbits in {} tasks\n",
               array_.id(), modes_in(missing), missing.size(), groups.size());
  }

  // Until no task of this sweep is queued or running. Slurm is asked less and less often.
  void follow() {
    for (double pause = 0.3;; pause = std::min(pause * 1.2, 30.0)) {
      const JobArray::Standing standing = array_.look();
      collect();
      if (standing.ended) return;
      if (!standing.news.empty()) {
        bar_.clear();
        fmt::print(stderr, "rwz: {}\n", standing.news);
      }
      bar_.show(imported_, std::max(total_, imported_),
                static_cast<double>(imported_) / static_cast<double>(total_ + 1), "modes");
      for (int tick = 0; tick < 10 * pause && !interrupted(); ++tick)
        std::this_thread::sleep_for(std::chrono::milliseconds(100));
      if (!interrupted()) continue;
      array_.cancel();
      collect();
      throw server::Failure(server::Code::cancelled,
                            "cancelled; run the same command again to go on");
    }
  }

  // Each file is copied off the shared file system before SQLite opens it.
  void collect() {
    std::error_code no_folder;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder_, no_folder)) {
      if (entry.path().extension() != ".sqlite") continue;
      storage::ScratchFile copy(fs::temp_directory_path() / "results",
                                storage::ScratchFile::Readers::owner);
      copy.append(storage::read_file(entry.path()));
      try {
        imported_ += import_cache(connection_, copy.path()).added();
      } catch (const std::exception& error) {
        if (server::as_failure(error).code() != server::Code::invalid_argument) throw;
        fmt::print(stderr, "rwz: warning: {} is left out: {}\n", entry.path().string(),
                   error.what());
      }
      fs::remove(entry.path());
    }
  }

  const Connection& connection_;
  const v1::JobSpec& spec_;
  const SlurmOptions& options_;
  fs::path folder_;
  JobArray array_;
  ProgressBar bar_;
  int round_ = 0;
  std::int64_t total_ = 0;
  std::int64_t imported_ = 0;
};

}  // namespace

std::vector<std::vector<int>> share_out(const std::vector<double>& costs, int count) {
  std::vector<int> order(costs.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return costs[a] > costs[b]; });
  std::vector<std::vector<int>> groups(std::min<size_t>(count, costs.size()));
  // The costliest first, each to the group with the least so far.
  std::vector<std::pair<double, size_t>> loads(groups.size());
  for (const int index : order) {
    const auto lightest = std::min_element(loads.begin(), loads.end());
    *lightest = {lightest->first + costs[index], lightest->second + 1};
    groups[lightest - loads.begin()].push_back(index);
  }
  for (std::vector<int>& group : groups) std::sort(group.begin(), group.end());
  return groups;
}

bool fill_cache_on_slurm(const Where& where, v1::JobSpec& spec, const SlurmOptions& options) {
  const Connection connection(where);
  require_support(connection, spec);
  SlurmSweep sweep(connection, spec, options);
  const std::vector<v1::MissingRow> missing = sweep.fill();
  // What the cluster could not do is not for the login node to try.
  for (const v1::MissingRow& row : missing) {
    spec.mutable_sweep()->mutable_rows(row.row())->set_problem(
        "its Slurm tasks failed; their logs are in " + sweep.folder().filename().string());
  }
  return missing.empty();
}

}  // namespace rwz::client
