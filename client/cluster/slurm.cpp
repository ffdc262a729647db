#include "client/cluster/slurm.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/auxv.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <thread>

#include "client/cluster/job_array.hpp"
#include "client/cluster/shortfall.hpp"
#include "client/output/progress_bar.hpp"
#include "client/remote/cache_import.hpp"
#include "client/support/interrupt.hpp"
#include "rwz/v1/solver.grpc.pb.h"
#include "server/support/failure.hpp"
#include "server/support/terminal.hpp"
#include "server/support/trajectory_digest.hpp"
#include "storage/scratch_file.hpp"

namespace rwz::client {
namespace {

namespace fs = std::filesystem;

constexpr int max_array_tasks = 1000;  // Slurm's default limit is 1001
constexpr double seconds_per_task =
    900;  // long beside the scheduler's delays, short beside time limits
constexpr int max_idle_rounds = 2;
constexpr size_t max_named_modes = 20;  // in a message

// The paths come as arguments, so the shell never parses them. Slurm would expand a '%' in the name
// of an output file, so the log is opened here.
constexpr const char* batch_script = R"(#!/bin/sh
exec >>"$2$SLURM_ARRAY_TASK_ID.log" 2>&1
exec "$1" slurm-task "$2$SLURM_ARRAY_TASK_ID.spec"
)";

// The same job finds its folder and its array again, if this process was ended.
std::string name_of(const v1::JobSpec& spec, const SlurmOptions& options) {
  const std::string identity = spec.SerializeAsString() +
                               fs::absolute(options.folder.empty() ? "." : options.folder).string();
  return fmt::format("rwz-{:08x}",
                     crc32_z(0, reinterpret_cast<const Bytef*>(identity.data()), identity.size()));
}

// The tasks run a copy of this very program, which a rebuild or an upgrade then cannot change.
// The archive's program is many files, and has its version in its folder's name, so it stays there.
std::string task_program(const fs::path& folder) {
  // The kernel names no interpreter if it is the loader that was started, as in the archive.
  if (const fs::path loader = fs::read_symlink("/proc/self/exe");
      getauxval(AT_BASE) == 0 && loader.parent_path().filename() == "libexec")
    return (loader.parent_path().parent_path() / "bin" / "rwz").string();
  const fs::path copy = folder / "rwz";
  storage::write_file(copy, storage::read_file("/proc/self/exe"));
  fs::permissions(copy, fs::perms::owner_exec, fs::perm_options::add);
  if (access(copy.c_str(), X_OK) == 0) return copy.string();
  // The folder's file system runs no programs.
  const std::string own = fs::read_symlink("/proc/self/exe").string();
  return fs::exists(own) ? own : own.substr(0, own.rfind(" (deleted)"));
}

// The rounds of one job's array, in one work folder.
class SlurmRounds {
 public:
  SlurmRounds(const Connection& connection, const v1::JobSpec& spec, const SlurmOptions& options,
              const Trajectory* table)
      : connection_(connection),
        spec_(spec),
        options_(options),
        table_(table),
        folder_(fs::absolute(options.folder / name_of(spec, options))),
        array_(folder_.filename().string(), folder_) {}

  // Takes what is missing now, and returns what Slurm could not complete.
  Shortfall fill(Shortfall missing) {
    if (missing.rows.empty() && !fs::exists(folder_)) return missing;
    require_import_rights();
    total_ = missing.modes();
    catch_interrupt();
    follow();
    missing = {connection_, spec_};
    for (int idle_rounds = 0; !missing.rows.empty() && idle_rounds < max_idle_rounds;) {
      const std::int64_t imported = imported_;
      submit(missing);
      follow();
      const Shortfall before = std::exchange(missing, {connection_, spec_});
      idle_rounds = imported_ > imported && gained(before, missing) ? 0 : idle_rounds + 1;
    }
    if (std::error_code ignored; missing.rows.empty()) fs::remove_all(folder_, ignored);
    return missing;
  }

  [[nodiscard]] std::string logs() const {
    return "their logs are in " + folder_.filename().string();
  }

 private:
  // Rounds whose results the cache does not keep would never end.
  bool gained(const Shortfall& before, const Shortfall& after) {
    if (spec_.has_sweep()) {
      const bool open_ended =
          spec_.sweep().selfforce() || (!spec_.has_lmax() && spec_.modes().empty());
      return (after.seconds() < before.seconds() || open_ended) && imported_ < 10 * total_;
    }
    // A mode that outlasts the time limit gains by leaving more for the next round to build on.
    const auto standing = [](const Shortfall& missing) {
      return std::pair(-std::ssize(missing.rows), missing.inputs.entries_size());
    };
    best_ = std::max(best_.value_or(standing(before)), standing(before));
    return standing(after) > *best_;
  }

  void require_import_rights() const {
    if (!connection_.call(&v1::Solver::Stub::GetStatus, v1::StatusRequest(), 60).admin()) {
      throw std::runtime_error(
          "only an admin may import the tasks' results into this server; run with --local, then "
          "rwz cache export, and hand the file to an admin");
    }
  }

  void submit(const Shortfall& missing) {
    std::vector<double> costs;
    costs.reserve(missing.rows.size());
    for (const v1::MissingRow& row : missing.rows) costs.push_back(row.seconds());
    const double wanted = std::clamp<double>(missing.seconds() / (seconds_per_task * options_.cpus),
                                             4, max_array_tasks);
    const auto groups =
        share_out(costs, options_.tasks > 0 ? options_.tasks : static_cast<int>(wanted));
    fs::create_directories(folder_);
    const std::string prefix = (folder_ / fmt::format("round{}-task", ++round_)).string();
    v1::JobSpec settings = spec_;
    if (settings.has_sweep()) settings.mutable_sweep()->Clear();
    if (spec_.sweep().selfforce()) settings.mutable_sweep()->set_selfforce(true);
    if (spec_.sweep().has_harmonics()) settings.mutable_sweep()->mutable_harmonics();
    for (size_t k = 0; k < groups.size(); ++k) {
      storage::write_file(
          fmt::format("{}{}.spec", prefix, k),
          missing.task_spec(settings, spec_.sweep(), groups[k]).SerializeAsString());
    }
    storage::write_file(folder_ / inputs_file, missing.inputs.SerializeAsString());
    if (table_ != nullptr)
      storage::write_file(folder_ / trajectory_file,
                          server::packed_rows(*table_, 0, table_->t.size()));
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
    const std::string what =
        spec_.has_sweep()
            ? fmt::format("{} modes of {} orbits", missing.modes(), missing.rows.size())
        : spec_.has_path() ? "the inspiral's fluxes"
        : missing.rows.front().modes().empty()
            ? "the whole job"
            : fmt::format("{} mode{}", missing.modes(), missing.modes() == 1 ? "" : "s");
    server::tell("rwz: submitted Slurm job {}: {} in {} task{}", array_.id(), what, groups.size(),
                 groups.size() == 1 ? "" : "s");
  }

  // One long mode is many entries, so only a sweep's entries tell how far it is.
  void show_progress() {
    const bool sweep = spec_.has_sweep();
    const auto done = sweep ? imported_ : static_cast<std::int64_t>(array_.ended_tasks());
    const auto total = sweep ? total_ : static_cast<std::int64_t>(array_.tasks());
    v1::Progress progress;
    progress.set_done(done);
    progress.set_total(std::max(total, done));
    progress.set_fraction(static_cast<double>(done) / static_cast<double>(total + 1));
    bar_.show(progress, sweep ? "modes" : "tasks");
  }

  // Until no task of this job is queued or running. Slurm is asked less and less often.
  void follow() {
    for (double pause = 0.3;; pause = std::min(pause * 1.2, 30.0)) {
      const JobArray::Standing standing = array_.look();
      collect();
      if (standing.ended) return;
      if (!standing.news.empty()) {
        bar_.clear();
        server::tell("rwz: {}", standing.news);
      }
      show_progress();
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
        server::tell("rwz: warning: {} is left out: {}", entry.path().string(), error.what());
      }
      fs::remove(entry.path());
    }
  }

  const Connection& connection_;
  const v1::JobSpec& spec_;
  const SlurmOptions& options_;
  const Trajectory* table_;
  fs::path folder_;
  JobArray array_;
  ProgressBar bar_;
  int round_ = 0;
  std::int64_t total_ = 0;
  std::int64_t imported_ = 0;
  std::optional<std::pair<std::ptrdiff_t, int>> best_;
};

// Its modes all need the same fluxes, which are also all that its path needs.
void fill_inspiral_fluxes(const Connection& connection, const v1::JobSpec& spec,
                          const SlurmOptions& options) {
  v1::JobSpec path;
  *path.mutable_orbit() = spec.orbit();
  if (spec.numerics().has_tol()) path.mutable_numerics()->set_tol(spec.numerics().tol());
  // The whole of its path could be past the limit of time.
  path.mutable_path()->mutable_t()->set_stop(1);
  try {
    fill_cache_on_slurm(connection, path, options, nullptr);
  } catch (const server::Failure& failure) {
    // A recoil's mass ratio need not name an inspiral.
    if (!spec.has_recoil() || failure.code() != server::Code::invalid_argument) throw;
  }
}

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

bool fill_cache_on_slurm(const Connection& connection, v1::JobSpec& spec,
                         const SlurmOptions& options, const Trajectory* table) {
  Shortfall missing(connection, spec);
  if (spec.orbit().has_mass_ratio() && !spec.has_path() && !missing.rows.empty())
    fill_inspiral_fluxes(connection, spec, options);
  SlurmRounds rounds(connection, spec, options, table);
  missing = rounds.fill(std::move(missing));
  if (missing.rows.empty()) return true;
  // What the cluster could not do is not for the login node to try.
  if (!spec.has_sweep()) {
    std::vector<std::string> modes;
    for (const v1::MissingRow& row : missing.rows) {
      for (const v1::Mode& mode : row.modes())
        modes.push_back(fmt::format(" ({},{})", mode.l(), mode.m()));
    }
    if (modes.size() > max_named_modes) modes = {fmt::format(" {} modes", modes.size())};
    throw std::runtime_error(fmt::format("the Slurm tasks{}{} failed; {}",
                                         modes.empty() ? "" : " for", fmt::join(modes, ""),
                                         rounds.logs()));
  }
  for (const v1::MissingRow& row : missing.rows)
    spec.mutable_sweep()->mutable_rows(row.row())->set_problem("its Slurm tasks failed; " +
                                                               rounds.logs());
  return false;
}

}  // namespace rwz::client
