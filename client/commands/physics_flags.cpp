#include "client/commands/physics_flags.hpp"

#include "client/commands/run_job.hpp"
#include "client/commands/slurm_flags.hpp"
#include "client/input/orbit_grid.hpp"
#include "rwz/errors.hpp"

namespace rwz::client {

std::string flag_of(const OrbitName& name) {
  std::string flag = std::string("--") + name.name;
  std::replace(flag.begin(), flag.end(), '_', '-');
  return flag;
}

void add_orbit_flags(CLI::App& command, Invocation& in) {
  v1::JobSpec& spec = in.spec;
  for (const OrbitName& name : orbit_names) {
    number_flag(command, flag_of(name), name.symbol, name.help, [&spec, &name](double value) {
      (spec.mutable_orbit()->*name.set)(value);
    })->group("Orbit");
  }
  number_flag(command, "--separatrix-offset", "D", "With --e, in place of --p: p - 6 - 2e",
              [&spec](double value) { spec.mutable_orbit()->set_separatrix_offset(value); })
      ->group("Orbit");
  number_flag(command, "--initial-phase-r", "RAD",
              "A bound orbit's or an inspiral's radial phase at t = 0; 0 is periastron",
              [&spec](double value) { spec.mutable_orbit()->set_initial_phase_r(value); })
      ->group("Orbit");
  number_flag(command, "--initial-phase-phi", "RAD", "Its azimuthal phase at t = 0 (0)",
              [&spec](double value) { spec.mutable_orbit()->set_initial_phase_phi(value); })
      ->group("Orbit");
  number_flag(command, "--mass-ratio", "NU",
              "mu/M, from 1e-7 to 1e-2: a bound orbit then shrinks, as an inspiral",
              [&spec](double value) { spec.mutable_orbit()->set_mass_ratio(value); })
      ->group("Orbit");
  command
      .add_flag_callback(
          "--isco", [&spec] { spec.mutable_orbit()->set_isco(true); },
          "The plunge that leaves the last stable circular orbit, r = 6")
      ->group("Orbit");
  CLI::Option* trajectory =
      text_flag(command, "--trajectory", "FILE",
                "Any worldline, as columns t, r and phi; - for standard input",
                [&in](const std::string& text) {
                  if (text.empty())
                    throw InvalidInput("trajectory = \"\" is not allowed: it must be a file");
                  in.trajectory.file = text;
                });
  trajectory->group("Orbit");
  text_flag(command, "--columns", "NAMES",
            "What its first columns are, such as t,_,r,phi, whatever its header says",
            [&in](const std::string& text) { in.trajectory.columns = text; })
      ->group("Orbit")
      ->needs(trajectory);
  add_sense_flags(command, "Orbit", [&spec] { spec.mutable_orbit()->set_retrograde(true); });
}

void add_sense_flags(CLI::App& command, const std::string& group,
                     const std::function<void()>& reverse) {
  command.add_flag_callback("--retrograde", reverse, "The mirror image, on which phi falls")
      ->group(group);
  // People who come from codes for Kerr try these, and get an answer.
  text_flag(command, "--spin,--a", "A", "", [](const std::string& text) {
    char* end = nullptr;
    if (std::strtod(text.c_str(), &end) != 0 || *end != '\0')
      throw InvalidInput("spin = " + text + " is not allowed: " + no_spin);
  })->group("");
}

void add_lmax_flag(CLI::App& command, v1::JobSpec& spec) {
  integer_flag(command, "--lmax", "L",
               "Every mode up to this l; default: add l until the sum meets --tol",
               [&](int value) { spec.set_lmax(value); })
      ->group("Modes");
}

void add_mode_flags(CLI::App& command, v1::JobSpec& spec) {
  add_lmax_flag(command, spec);
  repeated_flag(command, "--mode", "L,M", "One mode; repeatable", [&](const std::string& text) {
    const size_t comma = text.find(',');
    if (comma == std::string::npos)
      throw InvalidInput("mode = " + text + " is not allowed: it must be L,M, such as 2,2");
    v1::Mode& mode = *spec.add_modes();
    mode.set_l(parse_integer("l", text.substr(0, comma)));
    mode.set_m(parse_integer("m", text.substr(comma + 1)));
  })->group("Modes");
}

void add_field_flag(CLI::App& command, v1::JobSpec& spec, const std::string& default_field) {
  choice_flag(command, "--field", {"gravity", "scalar"}, "The field (" + default_field + ")",
              [&](int choice) { spec.set_field(static_cast<v1::Field>(choice)); })
      ->group("Physics");
}

void add_normalization_flag(CLI::App& command, v1::JobSpec& spec) {
  choice_flag(command, "--normalization", {"moncrief", "toolkit", "teukolsky"},
              "Of the master function (moncrief); the paper's is toolkit, and teukolsky gives "
              "harmonics as amplitudes of psi_4",
              [&](int choice) { spec.set_normalization(static_cast<v1::Normalization>(choice)); })
      ->group("Physics");
}

void add_precision_flag(CLI::App& command, v1::JobSpec& spec) {
  choice_flag(command, "--precision", {"double", "extended"},
              "Default: extended only where it is needed",
              [&](int choice) {
                spec.mutable_numerics()->set_precision(static_cast<v1::Precision>(choice));
              })
      ->group("Accuracy");
}

void add_tolerance_flag(CLI::App& command, v1::JobSpec& spec,
                        const std::string& default_tolerance) {
  number_flag(command, "--tol", "T",
              "Relative tolerance, from 1e-14 to 0.1 (" + default_tolerance + ")",
              [&](double value) { spec.mutable_numerics()->set_tol(value); })
      ->group("Accuracy");
}

void add_accuracy_flags(CLI::App& command, v1::JobSpec& spec, const std::string& more_defaults) {
  add_tolerance_flag(command, spec, "1e-10; 1e-7 on a trajectory or an inspiral" + more_defaults);
  choice_flag(
      command, "--tol-scope", {"total", "mode"},
      "Relative to the orbit's whole flux, or to each mode's own (total)",
      [&](int choice) { spec.mutable_numerics()->set_tol_scope(static_cast<v1::Scope>(choice)); })
      ->group("Accuracy");
  add_precision_flag(command, spec);
}

void add_scheme_flags(CLI::App& command, v1::JobSpec& spec, const std::string& step_names) {
  const auto numerics = [&spec]() -> v1::Numerics& { return *spec.mutable_numerics(); };
  for (CLI::Option* flag :
       {choice_flag(command, "--preset", {"paper-fd", "paper-chebyshev"},
                    "A scheme of arXiv:2306.13153",
                    [=](int choice) { numerics().set_preset(static_cast<v1::Preset>(choice)); }),
        choice_flag(command, "--grid", {"elements", "chebyshev", "finite-difference"},
                    "The grid (elements)",
                    [=](int choice) { numerics().set_grid(static_cast<v1::Grid>(choice)); }),
        integer_flag(command, "--nodes", "N", "Nodes in all, or in each element",
                     [=](int value) { numerics().set_nodes(value); }),
        integer_flag(command, "--jumps", "J", "The highest derivative whose jump is corrected",
                     [=](int value) { numerics().set_jumps(value); }),
        integer_flag(command, "--order", "K", "Of the Hermite rule: even, from 2 to 16",
                     [=](int value) { numerics().set_order(value); }),
        text_flag(
            command, step_names, "DTAU", "The time step, in tau",
            [=](const std::string& text) { numerics().set_step(parse_number("step", text)); }),
        choice_flag(
            command, "--initial-data", {"steady", "zero"},
            "The junk-free periodic state, or zero (steady)",
            [=](int choice) { numerics().set_initial_data(static_cast<v1::InitialData>(choice)); }),
        number_flag(command, "--tau-max", "TAU", "How long zero data is evolved",
                    [=](double value) { numerics().set_tau_max(value); })}) {
    flag->group("Scheme set by hand");
  }
}

void add_time_flag(CLI::App& command, const std::string& usual,
                   const std::function<void(double)>& add) {
  repeated_flag(command, "--time", "T",
                "Schwarzschild times, as A,B,C or FROM:TO:STEP (" + usual + "); repeatable",
                [add](const std::string& text) {
                  if (text.find_first_of(",:") == std::string::npos)
                    return add(parse_number("time", text));
                  for (const double t : range_values(text)) add(t);
                });
}

void add_range_flags(CLI::App& command, const std::string& of_what,
                     const std::function<v1::Range&()>& range) {
  number_flag(command, "--from", "X", "The first " + of_what,
              [=](double value) { range().set_start(value); });
  number_flag(command, "--to", "X", "The last " + of_what,
              [=](double value) { range().set_stop(value); });
  number_flag(command, "--step", "DX", "The spacing of the samples",
              [=](double value) { range().set_step(value); });
}

void add_window_flags(CLI::App& command, const std::string& prefix,
                      const std::function<v1::Range&()>& range) {
  number_flag(command, prefix + "from", "U",
              "With --isco, --trajectory or --mass-ratio: count the waves from this retarded time",
              [=](double value) { range().set_start(value); })
      ->group("Range of time");
  number_flag(command, prefix + "to", "U", "And up to this one", [=](double value) {
    range().set_stop(value);
  })->group("Range of time");
}

CLI::Option* add_mass_flags(CLI::App& command, const std::string& group, const std::string& adds,
                            const std::function<v1::Binary&()>& binary) {
  CLI::Option* mass = number_flag(command, "--mass", "MSUN", "The black hole's mass: adds " + adds,
                                  [=](double value) { binary().set_mass(value); })
                          ->group(group);
  number_flag(command, "--small-mass", "MSUN",
              "The small body's mass; with --mass-ratio it follows from --mass",
              [=](double value) { binary().set_small_mass(value); })
      ->group(group)
      ->needs(mass);
  return mass;
}

void add_observer_flags(CLI::App& command, const std::function<v1::Observer&()>& observer,
                        const std::function<v1::Binary&()>& binary) {
  number_flag(command, "--inclination", "RAD", "Sum the modes into h+ and hx for this observer",
              [=](double value) { observer().set_inclination(value); })
      ->group("Observer");
  number_flag(command, "--phase", "RAD", "The observer's azimuth (0)", [=](double value) {
    observer().set_phase(value);
  })->group("Observer");
  CLI::Option* mass = add_mass_flags(command, "Observer", "seconds, hertz and strain", binary);
  mass->needs(number_flag(command, "--distance", "MPC", "Luminosity distance",
                          [=](double value) { binary().set_distance(value); })
                  ->group("Observer")
                  ->needs(mass));
}

void add_span_flag(CLI::App& command, const std::function<v1::HarmonicsSpec&()>& harmonics) {
  text_flag(
      command, "--n", "FROM:TO", "These harmonics; default: as many as --tol needs",
      [=](const std::string& text) {
        const size_t colon = text.find(':');
        if (text.rfind(':') != colon)
          throw InvalidInput("n = " + text + " is not allowed: it must be FROM:TO, such as -5:20");
        v1::HarmonicsSpec::Span& span = *harmonics().mutable_n();
        span.set_first(parse_integer("n", text.substr(0, colon)));
        span.set_last(parse_integer("n", text.substr(colon + 1)));
      })
      ->group("Modes");
}

void add_job_flags(CLI::App& command, Invocation& invocation) {
  add_where_flags(command, invocation.where);
  add_format_flag(command, invocation.presentation);
  add_length_flags(command, invocation.presentation);
  add_plot_flag(command, invocation.presentation);
  command
      .add_flag("--detach", invocation.submission.detach,
                "Print the job's name and leave it to the server")
      ->group("Output");
  text_flag(command, "--name", "NAME", "A name for the job", [&](const std::string& text) {
    invocation.submission.name = text;
  })->group("Output");
  add_slurm_flags(command, invocation.submission.slurm);
}

CLI::App& add_job_command(CLI::App& app, Invocation& in, const char* name, const char* help,
                          const char* examples, const std::function<void()>& complete) {
  return *app.add_subcommand(name, help)
              ->footer(std::string("Examples:\n") + examples)
              ->callback([&in, complete] {
                complete();
                in.status =
                    run_job(in.where, in.spec, in.submission, in.presentation, in.trajectory);
              });
}

void add_mode_job_flags(CLI::App& command, Invocation& in, const std::string& step_names) {
  add_orbit_flags(command, in);
  add_mode_flags(command, in.spec);
  add_field_flag(command, in.spec, "gravity");
  add_normalization_flag(command, in.spec);
  add_accuracy_flags(command, in.spec);
  add_scheme_flags(command, in.spec, step_names);
  add_job_flags(command, in);
}

}  // namespace rwz::client
