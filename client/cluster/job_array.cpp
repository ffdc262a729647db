#include "client/cluster/job_array.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <iomanip>
#include <sstream>
#include <thread>
#include <utility>

#include "client/support/subprocess.hpp"
#include "storage/scratch_file.hpp"

namespace rwz::client {
namespace {

constexpr int max_squeue_failures = 30;
constexpr std::array<std::string_view, 10> final_states{
    "BOOT_FAIL", "CANCELLED",     "COMPLETED", "DEADLINE", "FAILED",
    "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED",  "TIMEOUT"};
// What any job goes through. It is told only if it lasts.
constexpr std::array<std::string_view, 3> usual_waits{"PENDING (None)", "PENDING (Priority)",
                                                      "PENDING (Resources)"};
constexpr auto long_wait = std::chrono::minutes(1);

// Variables such as SQUEUE_PARTITION would narrow what the command acts on.
ProgramResult slurm_command(const std::vector<std::string>& arguments,
                            const std::string& hidden = "") {
  auto result = run_program(arguments, "", hidden);
  if (!result)
    throw std::runtime_error(arguments[0] +
                             " is not on the PATH; --slurm must run on a cluster's login node");
  result->errors.erase(result->errors.find_last_not_of('\n') + 1);
  if (result->status != 0 && result->errors.empty()) result->errors = arguments[0] + " failed";
  return *result;
}

}  // namespace

std::filesystem::path end_marker(std::filesystem::path spec_file) {
  return spec_file.replace_extension(".ended");
}

JobArray::JobArray(std::string name, const std::filesystem::path& folder)
    : name_(std::move(name)), record_(folder / "array") {
  std::ifstream file(record_);
  if (!(file >> std::quoted(id_) >> std::quoted(cluster_) >> std::quoted(prefix_) >> tasks_ >>
        seen_))
    id_ = cluster_ = "";
}

void JobArray::save() const {
  std::ostringstream text;
  text << std::quoted(id_) << ' ' << std::quoted(cluster_) << ' ' << std::quoted(prefix_) << ' '
       << tasks_ << ' ' << seen_ << '\n';
  storage::write_file(record_, text.str());
}

void JobArray::forget() {
  std::error_code ignored;
  remove(record_, ignored);
  id_ = cluster_ = "";
}

void JobArray::submit(const std::vector<std::string>& arguments, const std::string& prefix,
                      size_t tasks) {
  for (size_t k = 0; k < tasks; ++k) remove(end_marker(fmt::format("{}{}.spec", prefix, k)));
  std::vector<std::string> command{"sbatch", "--parsable", "--job-name=" + name_,
                                   fmt::format("--array=0-{}", tasks - 1)};
  command.insert(command.end(), arguments.begin(), arguments.end());
  const ProgramResult result = slurm_command(command);
  if (result.status != 0) throw std::runtime_error("Slurm refused the job: " + result.errors);
  // Its last line is ID or ID;CLUSTER. A site's wrapper may print others first.
  std::string line = result.output.substr(0, result.output.find_last_not_of('\n') + 1);
  line.erase(0, line.rfind('\n') + 1);
  const size_t end = std::min(line.find(';'), line.size());
  id_ = end > 0 ? line.substr(0, end) : "?";
  cluster_ = line.substr(std::min(end + 1, line.size()));
  prefix_ = prefix;
  tasks_ = tasks;
  seen_ = false;
  started_ = std::chrono::steady_clock::now();
  save();
}

std::vector<std::string> JobArray::on_cluster(std::vector<std::string> command) const {
  command.insert(command.end(), {"--me", "--name=" + name_});
  if (!cluster_.empty()) command.push_back("--clusters=" + cluster_);
  return command;
}

JobArray::Queue JobArray::ask() {
  const ProgramResult result = slurm_command(
      on_cluster({"squeue", "--all", "--states=all", "--noheader", "--format=%F|%T|%r"}),
      "SQUEUE_");
  if (result.status != 0) return {result.errors, {}};
  Queue queue;
  std::istringstream lines(result.output);
  for (std::string line, id, state, reason; getline(lines, line);) {
    std::istringstream fields(line);
    if (!getline(fields, id, '|') || !getline(fields, state, '|')) continue;
    getline(fields, reason);
    if (id == id_ && !std::exchange(seen_, true)) save();
    if (std::ranges::count(final_states, state) == 0)
      queue.alive.insert(fmt::format("{} ({})", state, reason));
  }
  return queue;
}

size_t JobArray::ended_tasks() const {
  size_t ended = 0;
  for (size_t k = 0; k < tasks_; ++k)
    ended += exists(end_marker(fmt::format("{}{}.spec", prefix_, k))) ? 1 : 0;
  return ended;
}

std::string JobArray::once(const std::string& news) {
  return told_.insert(news).second ? news : "";
}

JobArray::Standing JobArray::look() {
  const Queue queue = ask();
  failures_ = queue.error.empty() ? 0 : failures_ + 1;
  if (queue.alive.empty() &&
      ((failures_ == 0 && (id_.empty() || seen_)) || (!id_.empty() && ended_tasks() == tasks_))) {
    forget();
    return {.ended = true};
  }
  if (failures_ == max_squeue_failures)
    throw std::runtime_error("squeue keeps failing; run the same command again later: " +
                             queue.error);
  if (failures_ > 0) return {};
  const std::string job = "Slurm job " + (id_.empty() ? name_ : id_);
  if (queue.alive.empty()) {
    return {.news = once(fmt::format("squeue does not show {}; waiting for its tasks to report. If "
                                     "it is gone, remove {} and run the same command again",
                                     job, record_.string()))};
  }
  const bool patient = std::chrono::steady_clock::now() - started_ < long_wait;
  std::vector<std::string> waits;
  for (const std::string& state : queue.alive) {
    if (state.starts_with("RUNNING") || state.starts_with("COMPLETING")) return {};
    if (!patient || std::ranges::count(usual_waits, state) == 0) waits.push_back(state);
  }
  if (waits.empty()) return {};
  return {.news = once(fmt::format("{} is {}; Ctrl-C cancels it", job, fmt::join(waits, " and ")))};
}

void JobArray::cancel() {
  const ProgramResult result = slurm_command(on_cluster({"scancel"}), "SCANCEL_");
  std::string doubt = result.errors;
  // scancel can fail and still exit with 0.
  for (int attempt = 0; result.status == 0 && attempt < 10; ++attempt) {
    const Queue queue = ask();
    const bool stopped = std::ranges::all_of(
        queue.alive, [](const std::string& state) { return state.starts_with("COMPLETING"); });
    if (queue.error.empty() && stopped && (seen_ || id_.empty())) return;
    if (doubt.empty()) doubt = stopped ? "squeue cannot confirm it" : "it is still in the queue";
    std::this_thread::sleep_for(std::chrono::milliseconds(300));
  }
  throw std::runtime_error(fmt::format(
      "Slurm job {} could not be cancelled, and may run on: {}; cancel it with scancel, or run the "
      "same command again to go on",
      id_.empty() ? name_ : id_, doubt));
}

}  // namespace rwz::client
