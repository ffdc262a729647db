// The job array that a job has in Slurm's queue.
//
// Silence from squeue does not show that an array has ended: it may be where squeue cannot see. So
// an array has ended only if squeue has shown it before, or each of its tasks has said so.
#pragma once

#include <chrono>
#include <filesystem>
#include <set>
#include <string>
#include <vector>

namespace rwz::client {

/// The file by which the task of this spec says that it has ended, well or badly.
std::filesystem::path end_marker(std::filesystem::path spec_file);

/// Every method throws if Slurm's commands are missing.
class JobArray {
 public:
  /// Finds the array that an earlier process submitted from this folder, if there is one.
  JobArray(std::string name, const std::filesystem::path& folder);

  /// `arguments` are for sbatch, and task k reads `prefix` + k + ".spec". Throws if Slurm refuses.
  void submit(const std::vector<std::string>& arguments, const std::string& prefix, size_t tasks);
  [[nodiscard]] const std::string& id() const { return id_; }
  [[nodiscard]] size_t tasks() const { return tasks_; }
  /// Those that have said so.
  [[nodiscard]] size_t ended_tasks() const;

  struct Standing {
    bool ended = false;
    std::string news = {};  ///< what the user should be told, if anything
  };
  /// Throws if squeue has failed many times in a row.
  Standing look();

  /// Throws unless the array is known to be cancelled.
  void cancel();

 private:
  struct Queue {
    std::string error;            // of squeue; empty if it answered
    std::set<std::string> alive;  // "STATE (reason)"
  };

  [[nodiscard]] std::vector<std::string> on_cluster(std::vector<std::string> command) const;
  Queue ask();
  std::string once(const std::string& news);
  void save() const;
  void forget();

  std::string name_;
  std::filesystem::path record_;
  std::string id_, cluster_, prefix_;  // empty for none
  size_t tasks_ = 0;
  bool seen_ = false;
  int failures_ = 0;
  std::set<std::string> told_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
};

}  // namespace rwz::client
