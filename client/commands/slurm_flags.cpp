#include "client/commands/slurm_flags.hpp"

#include "rwz/errors.hpp"

namespace rwz::client {

void add_slurm_flags(CLI::App& command, SlurmOptions& slurm) {
  CLI::Option* on_slurm = command.add_flag("--slurm", slurm.wanted,
                                           "Compute what the cache lacks as a Slurm job array");
  on_slurm->group("Slurm")->excludes("--detach")->excludes("--name");
  const bool time_is_free = command.get_option_no_throw("--time") == nullptr;
  for (CLI::Option* flag :
       {command.add_option("--partition", slurm.partition, "Passed on to sbatch"),
        command.add_option("--account", slurm.account, "Passed on to sbatch"),
        command.add_option(time_is_free ? "--time,--time-limit" : "--time-limit", slurm.time_limit,
                           "Of each task; passed on to sbatch"),
        integer_flag(
            command, "--cpus-per-task", "N", "Threads of each task (1)",
            [&](int value) { require_range("cpus-per-task", slurm.cpus = value, 1, 1024); }),
        integer_flag(command, "--tasks", "N",
                     "Tasks in the array; default: about a quarter of an hour each",
                     [&](int value) { require_range("tasks", slurm.tasks = value, 1, 1000); }),
        text_flag(command, "--work-dir", "DIR",
                  "A folder that every node can write to (the current one)",
                  [&](const std::string& text) { slurm.folder = text; })}) {
    flag->group("Slurm")->needs(on_slurm);
  }
}

}  // namespace rwz::client
