#include <memory>
#include <set>

#include <fmt/core.h>

#include "client/cluster/slurm.hpp"
#include "client/commands/commands.hpp"
#include "client/commands/physics_flags.hpp"
#include "client/commands/run_job.hpp"
#include "client/input/orbit_grid.hpp"
#include "client/input/orbit_list.hpp"
#include "client/input/text_input.hpp"
#include "client/output/fields.hpp"
#include "rwz/errors.hpp"

namespace rwz::client {
namespace {

struct SweepArguments {
  std::string file, columns;
  OrbitRanges ranges;
  bool retrograde = false;
};

void require_one_way(const SweepArguments& arguments) {
  std::set<int> given, missing;
  for (size_t k = 0; k < orbit_names.size(); ++k)
    (arguments.ranges.at(k).empty() ? missing : given).insert(orbit_names.at(k).way);
  const bool one_way = given.size() == 1 && !missing.contains(*given.begin());
  if (arguments.file.empty() ? !one_way : !given.empty()) {
    throw InvalidInput(
        "a sweep takes one of: a FILE; --radius; --p and --e; --energy and --angular-momentum; "
        "--periastron and --apastron; --velocity and --impact-parameter");
  }
}

// All rows of a sweep are of one field, so a column that says otherwise is not just a label.
void refuse_other_fields(v1::SweepSpec& sweep, v1::Field field) {
  const std::string_view other = field == v1::FIELD_SCALAR ? "grav" : "scalar";
  for (int k = 0; k < sweep.label_names_size(); ++k) {
    if (lower_case(sweep.label_names(k)) != "field") continue;
    for (v1::SweepSpec::Row& row : *sweep.mutable_rows()) {
      if (!row.problem().empty() || !lower_case(row.labels(k)).starts_with(other)) continue;
      row.set_problem(
          fmt::format("field = {} is not the sweep's field; run these rows with --field {}",
                      row.labels(k), field == v1::FIELD_SCALAR ? "gravity" : "scalar"));
    }
  }
}

v1::SweepSpec listed_orbits(const SweepArguments& arguments, v1::Field field) {
  OrbitList list = read_orbit_list(arguments.file, arguments.columns);
  const std::string file = arguments.file == "-" ? "standard input" : arguments.file;
  fmt::print(stderr, "rwz: {}: {}\n", file, terminal_text(list.reading));
  for (const std::string& warning : list.warnings)
    fmt::print(stderr, "rwz: warning: {}: {}\n", file, terminal_text(warning));
  refuse_other_fields(list.sweep, field);
  return std::move(list.sweep);
}

void run_sweep(Invocation& in, const SweepArguments& arguments) {
  require_one_way(arguments);
  *in.spec.mutable_sweep() = arguments.file.empty() ? orbit_grid(arguments.ranges)
                                                    : listed_orbits(arguments, in.spec.field());
  for (v1::SweepSpec::Row& row : *in.spec.mutable_sweep()->mutable_rows()) {
    if (arguments.retrograde) row.mutable_orbit()->set_retrograde(true);
  }
  in.status = run_job(in.where, std::move(in.spec), in.submission, in.presentation);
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
  command
      .add_option("--columns", arguments->columns,
                  "What the first columns are, such as p,e, whatever the header says")
      ->type_name("NAMES");
  for (size_t k = 0; k < orbit_names.size(); ++k) {
    command
        .add_option(flag_of(orbit_names.at(k)), arguments->ranges.at(k),
                    "Values and FROM:TO:STEP ranges, with commas between")
        ->type_name("RANGE")
        ->group("Orbits");
  }
  add_sense_flags(command, "Orbits", [arguments] { arguments->retrograde = true; });
  add_mode_flags(command, in.spec);
  add_field_flag(command, in.spec, "gravity");
  add_normalization_flag(command, in.spec);
  add_accuracy_flags(command, in.spec);
  add_scheme_flags(command, in.spec);
  add_job_flags(command, in);
  add_per_mode_flag(command, in.presentation);

  CLI::App& task = *app.add_subcommand("slurm-task", "One task of --slurm")->group("");
  task.add_option("spec", arguments->file)->required();
  task.callback([arguments] { run_slurm_task(arguments->file); });
}

}  // namespace rwz::client
