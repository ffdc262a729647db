#include <memory>
#include <optional>
#include <set>

#include <fmt/format.h>

#include "client/cluster/slurm.hpp"
#include "client/commands/commands.hpp"
#include "client/commands/physics_flags.hpp"
#include "client/commands/run_job.hpp"
#include "client/input/orbit_grid.hpp"
#include "client/input/orbit_list.hpp"
#include "client/input/text_input.hpp"
#include "client/output/fields.hpp"
#include "rwz/errors.hpp"
#include "server/support/terminal.hpp"

namespace rwz::client {
namespace {

struct SweepArguments {
  std::string file, columns;
  std::array<std::string, orbit_names.size()> ranges;
  std::string separatrix_offset;
  std::optional<v1::HarmonicsSpec> harmonics;
  bool retrograde = false, skip_invalid = false, selfforce = false;
};

// The axes of the grid; none for a list.
std::vector<AxisRange> axes_of(const SweepArguments& arguments) {
  std::vector<AxisRange> axes;
  std::set<int> given, missing;
  bool offset_is_used = false;
  for (size_t k = 0; k < orbit_names.size(); ++k) {
    AxisRange axis{orbit_names.at(k).name, arguments.ranges.at(k)};
    if (axis.name == "p" && axis.range.empty() && !arguments.separatrix_offset.empty()) {
      axis = {"separatrix_offset", arguments.separatrix_offset};
      offset_is_used = true;
    }
    (axis.range.empty() ? missing : given).insert(orbit_names.at(k).way);
    if (!axis.range.empty()) axes.push_back(std::move(axis));
  }
  const bool one_way = given.size() == 1 && !missing.contains(*given.begin()) &&
                       offset_is_used != arguments.separatrix_offset.empty();
  if (arguments.file.empty() ? !one_way : !given.empty()) {
    throw InvalidInput(
        "a sweep takes one of: a FILE; --radius; --p and --e; --separatrix-offset and --e; "
        "--energy and --angular-momentum; --periastron and --apastron; --velocity and "
        "--impact-parameter");
  }
  if (arguments.file.empty() && !arguments.columns.empty())
    throw InvalidInput("--columns names the columns of a FILE, and there is none");
  return axes;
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
  server::tell("rwz: {}: {}", file, terminal_text(list.reading));
  for (const std::string& warning : list.warnings)
    server::tell("rwz: warning: {}: {}", file, terminal_text(warning));
  refuse_other_fields(list.sweep, field);
  return std::move(list.sweep);
}

void run_sweep(Invocation& in, const SweepArguments& arguments) {
  const std::vector<AxisRange> axes = axes_of(arguments);
  v1::SweepSpec& sweep = *in.spec.mutable_sweep();
  sweep = axes.empty() ? listed_orbits(arguments, in.spec.field()) : orbit_grid(axes);
  sweep.set_skip_invalid(arguments.skip_invalid);
  sweep.set_selfforce(arguments.selfforce);
  if (arguments.harmonics) *sweep.mutable_harmonics() = *arguments.harmonics;
  if (arguments.harmonics && in.presentation.per_mode)
    throw InvalidInput("--per-mode and --harmonics clash: the CSV has one kind of row");
  for (v1::SweepSpec::Row& row : *sweep.mutable_rows()) {
    if (arguments.retrograde) row.mutable_orbit()->set_retrograde(true);
  }
  in.status = run_job(in.where, std::move(in.spec), in.submission, in.presentation);
}

}  // namespace

void add_sweep(CLI::App& app, Invocation& in) {
  const auto arguments = std::make_shared<SweepArguments>();
  CLI::App& command = *app.add_subcommand(
      "sweep",
      "The fluxes, rates, harmonics and self-force of many orbits, from a list or from ranges");
  command.callback([&in, arguments] { run_sweep(in, *arguments); });
  command.footer(
      "Examples:\n  rwz sweep orbits.csv --lmax 10 --format csv\n  rwz sweep --p 8:12:0.5 --e "
      "0,0.1,0.2 --lmax 5\n"
      "  rwz sweep --separatrix-offset log:0.1:20:20 --e chebyshev:0:0.7:10 --tol 1e-6 --output "
      "grid.h5\n"
      "  rwz sweep orbits.csv --slurm --partition short --time 1:00:00\n"
      "\nA RANGE is values with commas between. Each is a number, FROM:TO:STEP, or "
      "SPACING:FROM:TO:COUNT "
      "with the spacing linear, log, chebyshev or log-chebyshev.");
  command.add_option("file", arguments->file,
                     "A list of orbits with a header; - for standard input");
  command
      .add_option("--columns", arguments->columns,
                  "What the first columns are, such as p,e, whatever the header says")
      ->type_name("NAMES");
  for (size_t k = 0; k < orbit_names.size(); ++k) {
    command.add_option(flag_of(orbit_names.at(k)), arguments->ranges.at(k), orbit_names.at(k).help)
        ->type_name("RANGE")
        ->group("Orbits");
  }
  command
      .add_option("--separatrix-offset", arguments->separatrix_offset,
                  "With --e, in place of --p: p - 6 - 2e")
      ->type_name("RANGE")
      ->group("Orbits");
  command
      .add_flag("--skip-invalid", arguments->skip_invalid,
                "Leave out the orbits that are not allowed, such as those inside the separatrix")
      ->group("Orbits");
  add_sense_flags(command, "Orbits", [arguments] { arguments->retrograde = true; });
  add_mode_flags(command, in.spec);
  const auto harmonics = [arguments]() -> v1::HarmonicsSpec& {
    return arguments->harmonics ? *arguments->harmonics : arguments->harmonics.emplace();
  };
  command.add_flag_callback("--harmonics", harmonics, "Also each mode's harmonics; --n implies it")
      ->group("Modes");
  add_span_flag(command, harmonics);
  command
      .add_flag("--selfforce", arguments->selfforce,
                "Also what rwz selfforce gives; for a force that varies, at periastron")
      ->group("Physics");
  add_field_flag(command, in.spec, "gravity");
  add_normalization_flag(command, in.spec);
  add_accuracy_flags(command, in.spec);
  add_scheme_flags(command, in.spec);
  add_job_flags(command, in);
  add_total_flag(command, in.presentation);
  add_per_mode_flag(command, in.presentation);
  add_output_flag(command, in.presentation);

  CLI::App& task = *app.add_subcommand("slurm-task", "One task of --slurm")->group("");
  task.add_option("spec", arguments->file)->required();
  task.callback([arguments] { run_slurm_task(arguments->file); });
}

}  // namespace rwz::client
