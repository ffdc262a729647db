#include <memory>

#include "client/cluster/slurm.hpp"
#include "client/commands/commands.hpp"
#include "client/commands/physics_flags.hpp"
#include "client/commands/run_job.hpp"
#include "client/input/orbit_list.hpp"
#include "client/output/output.hpp"
#include "rwz/errors.hpp"

namespace rwz::client {
namespace {

struct SweepArguments {
  std::string file, columns;
  std::array<std::string, 5> ranges;
  bool on_slurm = false;
  SlurmOptions slurm;
};

void run_sweep(Invocation& in, const SweepArguments& arguments) {
  const auto given = [&](size_t k) { return !arguments.ranges.at(k).empty(); };
  const int ways = (arguments.file.empty() ? 0 : 1) + (given(0) ? 1 : 0) +
                   (given(1) || given(2) ? 1 : 0) + (given(3) || given(4) ? 1 : 0);
  if (ways != 1 || given(1) != given(2) || given(3) != given(4)) {
    throw InvalidInput(
        "a sweep takes one of: a FILE; --radius; --p and --e; --energy and --angular-momentum");
  }
  *in.spec.mutable_sweep() = arguments.file.empty()
                                 ? orbit_grid(arguments.ranges)
                                 : read_orbit_list(arguments.file, arguments.columns);
  // A bad name for a plot is better refused before the cluster's time is spent.
  if (arguments.on_slurm) make_output(in.presentation);
  const bool complete =
      !arguments.on_slurm || fill_cache_on_slurm(in.where, in.spec, arguments.slurm);
  const int status = run_job(in.where, std::move(in.spec), in.submission, in.presentation);
  in.status = complete ? status : exit_failed;
}

void add_slurm_flags(CLI::App& command, SweepArguments& arguments) {
  SlurmOptions& slurm = arguments.slurm;
  CLI::Option* on_slurm = command.add_flag("--slurm", arguments.on_slurm,
                                           "Compute what the cache lacks as a Slurm job array");
  on_slurm->group("Slurm")->excludes("--detach")->excludes("--name");
  for (CLI::Option* flag :
       {command.add_option("--partition", slurm.partition, "Passed on to sbatch"),
        command.add_option("--account", slurm.account, "Passed on to sbatch"),
        command.add_option("--time,--time-limit", slurm.time_limit,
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

}  // namespace

void add_sweep(CLI::App& app, Invocation& in) {
  const auto arguments = std::make_shared<SweepArguments>();
  CLI::App& command =
      *app.add_subcommand("sweep", "The fluxes of many orbits, from a list or from ranges");
  command.callback([&in, arguments] { run_sweep(in, *arguments); });
  command.footer(
      "Examples:\n  rwz sweep orbits.csv --lmax 10 --format csv\n  rwz sweep --p 8:12:0.5 --e "
      "0,0.1,0.2 --lmax 5\n"
      "  rwz sweep orbits.csv --slurm --partition short --time 1:00:00");
  command.add_option("file", arguments->file,
                     "A list of orbits with a header; - for standard input");
  command.add_option("--columns", arguments->columns, "For a list with no header, such as p,e")
      ->type_name("NAMES");
  const std::array names{"--radius", "--p", "--e", "--energy", "--angular-momentum"};
  for (size_t k = 0; k < names.size(); ++k) {
    command
        .add_option(names.at(k), arguments->ranges.at(k),
                    "Values and FROM:TO:STEP ranges, with commas between")
        ->type_name("RANGE")
        ->group("Orbits");
  }
  add_mode_flags(command, in.spec);
  add_field_flag(command, in.spec, "gravity");
  add_normalization_flag(command, in.spec);
  add_accuracy_flags(command, in.spec);
  add_scheme_flags(command, in.spec);
  add_job_flags(command, in);
  add_per_mode_flag(command, in.presentation);
  add_slurm_flags(command, *arguments);

  CLI::App& task = *app.add_subcommand("slurm-task", "One task of rwz sweep --slurm")->group("");
  task.add_option("spec", arguments->file)->required();
  task.callback([arguments] { run_slurm_task(arguments->file); });
}

}  // namespace rwz::client
