// The commands that submit a job.
#include <set>

#include "client/job_client.hpp"
#include "client/output/output.hpp"
#include "client/physics_flags.hpp"
#include "rwz/errors.hpp"
#include "rwz/limits.hpp"

namespace rwz::client {
namespace {

// `complete` gives the spec its kind, once the flags are read.
CLI::App& add_command(CLI::App& app, Invocation& in, const char* name, const char* help,
                      const char* examples, const std::function<void()>& complete) {
  return *app.add_subcommand(name, help)
              ->footer(std::string("Examples:\n") + examples)
              ->callback([&in, complete] {
                complete();
                in.status = run_job(in.where, in.spec, in.submission, in.presentation);
              });
}

void add_mode_job_flags(CLI::App& command, Invocation& in,
                        const std::string& step_names = "--step,--dtau") {
  add_orbit_flags(command, in.spec);
  add_mode_flags(command, in.spec);
  add_field_flag(command, in.spec, "gravity");
  add_normalization_flag(command, in.spec);
  add_accuracy_flags(command, in.spec);
  add_scheme_flags(command, in.spec, step_names);
  add_job_flags(command, in);
}

void add_flux(CLI::App& app, Invocation& in) {
  add_mode_job_flags(
      add_command(app, in, "flux",
                  "Energy and angular momentum radiated to infinity and into the horizon",
                  "  rwz flux --radius 7.9456 --lmax 20\n"
                  "  rwz flux --p 10 --e 0.5 --format json\n"
                  "  rwz flux --energy 1 --angular-momentum 0 --lmax 4 --tol 1e-7",
                  [&] { in.spec.mutable_flux(); }),
      in);
}

void add_particle(CLI::App& app, Invocation& in) {
  CLI::App& command = add_command(
      app, in, "particle", "The field and its derivatives on both sides of the particle",
      "  rwz particle --radius 10 --mode 2,2\n"
      "  rwz particle --p 10 --e 0.2 --lmax 3 --time 0 --time 50 --format csv",
      [&] { in.spec.mutable_particle(); });
  add_time_flag(command, [&](double t) { in.spec.mutable_particle()->add_times(t); });
  add_mode_job_flags(command, in);
}

void add_observer_flags(CLI::App& command, v1::JobSpec& spec) {
  const auto observer = [&spec]() -> v1::Observer& {
    return *spec.mutable_waveform()->mutable_observer();
  };
  const auto binary = [&spec]() -> v1::Binary& {
    return *spec.mutable_waveform()->mutable_binary();
  };
  const std::array flags{
      number_flag(command, "--inclination", "RAD", "Sum the modes into h+ and hx for this observer",
                  [=](double value) { observer().set_inclination(value); }),
      number_flag(command, "--phase", "RAD", "The observer's azimuth (0)",
                  [=](double value) { observer().set_phase(value); }),
      number_flag(command, "--mass", "MSUN",
                  "The black hole's mass: adds seconds, hertz and strain",
                  [=](double value) { binary().set_mass(value); }),
      number_flag(command, "--small-mass", "MSUN", "The small body's mass",
                  [=](double value) { binary().set_small_mass(value); }),
      number_flag(command, "--distance", "MPC", "Luminosity distance",
                  [=](double value) { binary().set_distance(value); })};
  for (CLI::Option* flag : flags) flag->group("Observer");
  flags[2]->needs(flags[3], flags[4]);
  flags[3]->needs(flags[2]);
  flags[4]->needs(flags[2]);
}

// The readers of the SXS layout need every m of every l, and zeros would be wrong numbers.
void complete_modes(v1::JobSpec& spec) {
  std::set<std::pair<int, int>> listed;
  for (const v1::Mode& mode : spec.modes()) {
    if (mode.l() < 0 || mode.l() > limits::max_l || mode.m() < -mode.l() || mode.m() > mode.l())
      return;  // for the server to refuse
    listed.emplace(mode.l(), std::abs(mode.m()));
  }
  if (listed.empty()) return;
  const int before = spec.modes_size();
  for (int l = listed.begin()->first; l <= listed.rbegin()->first; ++l) {
    for (int m = 0; m <= l; ++m) {
      if (listed.contains({l, m})) continue;
      v1::Mode& mode = *spec.add_modes();
      mode.set_l(l);
      mode.set_m(m);
    }
  }
  if (spec.modes_size() > before)
    std::fputs(
        "rwz: the SXS layout needs every m of every l, so the missing modes are computed too\n",
        stderr);
}

void add_waveform(CLI::App& app, Invocation& in) {
  const auto taus = std::make_shared<v1::SnapshotSpec>();
  CLI::App& command = add_command(
      app, in, "waveform",
      "Time series at infinity, the horizon and the particle; or the field across a slice",
      "  rwz waveform --p 10 --e 0.5 --mode 2,2 --plot h22.png\n"
      "  rwz waveform --radius 10 --lmax 4 --inclination 1 --mass 1e6 --small-mass 10 --distance "
      "1000\n"
      "  rwz waveform --radius 7.9456 --mode 2,2 --snapshot 100 --plot slice.png",
      [&in, taus] {
        if (is_hdf5(in.presentation.output)) complete_modes(in.spec);
        if (taus->taus().empty()) return static_cast<void>(in.spec.mutable_waveform());
        if (in.spec.has_waveform())
          throw InvalidInput(
              "--snapshot clashes with the flags of a time series and of an observer");
        *in.spec.mutable_snapshot() = *taus;
      });
  add_range_flags(command, "retarded time u",
                  [&]() -> v1::Range& { return *in.spec.mutable_waveform()->mutable_u(); });
  repeated_flag(
      command, "--snapshot", "TAU", "Instead, the field across the slice tau = u/4; repeatable",
      [taus](const std::string& text) { taus->add_taus(parse_number("snapshot", text)); });
  add_mode_job_flags(command, in, "--dtau");
  add_observer_flags(command, in.spec);
  add_waveform_view_flags(command, in.presentation);
}

void add_spectrum(CLI::App& app, Invocation& in) {
  CLI::App& command = add_command(
      app, in, "spectrum", "The energy spectrum of a scattering or plunging orbit",
      "  rwz spectrum --energy 1 --angular-momentum 0 --lmax 3 --tol 1e-6 --plot spectrum.png",
      [&] { in.spec.mutable_spectrum(); });
  add_range_flags(command, "angular frequency",
                  [&]() -> v1::Range& { return *in.spec.mutable_spectrum()->mutable_omega(); });
  add_orbit_flags(command, in.spec);
  add_mode_flags(command, in.spec);
  add_field_flag(command, in.spec, "gravity");
  add_accuracy_flags(command, in.spec);
  add_job_flags(command, in);
}

void add_selfforce(CLI::App& app, Invocation& in) {
  CLI::App& command = add_command(
      app, in, "selfforce", "The regularised self-force, the redshift, and how the orbit changes",
      "  rwz selfforce --radius 10\n"
      "  rwz selfforce --field scalar --p 10 --e 0.2 --time 0 --time 50 --plot modes.png",
      [&] { in.spec.mutable_selfforce(); });
  add_time_flag(command, [&](double t) { in.spec.mutable_selfforce()->add_times(t); });
  command.add_flag_callback(
      "--metric", [&] { in.spec.mutable_selfforce()->set_metric(true); },
      "Also each mode of the metric perturbation, on both sides of the particle");
  add_orbit_flags(command, in.spec);
  add_lmax_flag(command, in.spec);
  add_field_flag(command, in.spec, "gravity");
  add_tolerance_flag(command, in.spec, "1e-9; 1e-5 for the scalar field on an eccentric orbit");
  add_job_flags(command, in);
}

void add_converge(CLI::App& app, Invocation& in) {
  using Spec = v1::ConvergeSpec;
  CLI::App& command = add_command(
      app, in, "converge", "A scheme's error against one of its settings, with the fitted order",
      "  rwz converge --radius 10 --mode 2,2 --vary step --order 6\n"
      "  rwz converge --radius 7.9456 --mode 2,2 --preset paper-fd --vary nodes --values "
      "100,200,400",
      [] {});
  choice_flag(
      command, "--vary", {"nodes", "jumps", "step", "tau-max"}, "The setting",
      [&](int choice) { in.spec.mutable_converge()->set_vary(static_cast<Spec::Setting>(choice)); })
      ->required();
  repeated_flag(command, "--values", "A,B,...", "Its values; the default suits the grid",
                [&](const std::string& text) {
                  in.spec.mutable_converge()->add_values(parse_number("values", text));
                })
      ->delimiter(',');
  choice_flag(command, "--quantity", {"flux", "particle"}, "What is measured (flux)",
              [&](int choice) {
                in.spec.mutable_converge()->set_quantity(static_cast<Spec::Quantity>(choice));
              });
  add_mode_job_flags(command, in);
}

void add_tail(CLI::App& app, Invocation& in) {
  CLI::App& command = add_command(
      app, in, "tail", "A pulse with no source: its quasinormal ringing and its power-law tail",
      "  rwz tail --l 1 --plot tail.png\n"
      "  rwz tail --l 2 --field gravity --parity polar",
      [] {});
  integer_flag(command, "--l", "L", "The multipole, up to 10", [&](int value) {
    in.spec.mutable_tail()->set_l(value);
  })->required();
  choice_flag(command, "--parity", {"polar", "axial"},
              "For gravity: Zerilli's potential, or Regge and Wheeler's (axial)", [&](int choice) {
                in.spec.mutable_tail()->set_parity(static_cast<v1::TailSpec::Parity>(choice));
              });
  number_flag(command, "--tau-max", "TAU", "How long to evolve (1000)",
              [&](double value) { in.spec.mutable_numerics()->set_tau_max(value); });
  add_field_flag(command, in.spec, "scalar");
  add_precision_flag(command, in.spec);
  add_job_flags(command, in);
}

}  // namespace

void add_physics_commands(CLI::App& app, Invocation& invocation) {
  for (const auto add :
       {add_flux, add_particle, add_waveform, add_spectrum, add_selfforce, add_converge, add_tail})
    add(app, invocation);
}

}  // namespace rwz::client
