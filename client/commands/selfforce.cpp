#include "client/commands/commands.hpp"
#include "client/commands/physics_flags.hpp"

namespace rwz::client {

void add_selfforce(CLI::App& app, Invocation& in) {
  CLI::App& command = add_job_command(
      app, in, "selfforce",
      "The regularised self-force, the redshift, the spin precession, and how the orbit changes",
      "  rwz selfforce --radius 10\n"
      "  rwz selfforce --p 10 --e 0.3\n"
      "  rwz selfforce --field scalar --p 10 --e 0.2 --time 0:300:10 --plot force.png\n"
      "  rwz selfforce --field scalar --velocity 0.3 --impact-parameter 20",
      [&] { in.spec.mutable_selfforce(); });
  add_time_flag(command, "one period, or the encounter",
                [&](double t) { in.spec.mutable_selfforce()->add_times(t); });
  command.add_flag_callback(
      "--metric", [&] { in.spec.mutable_selfforce()->set_metric(true); },
      "Also each mode of the metric perturbation, on both sides of the particle");
  add_orbit_flags(command, in);
  // The server says why these have no self-force.
  hide_flags(command, {"--mass-ratio", "--isco", "--trajectory", "--columns"});
  add_lmax_flag(command, in.spec);
  add_field_flag(command, in.spec, "gravity");
  add_tolerance_flag(command, in.spec,
                     "1e-9; 1e-8 on an eccentric orbit, and 1e-3 on a scattering one");
  add_job_flags(command, in);
  add_total_flag(command, in.presentation);
  add_output_flag(command, in.presentation, ".csv or .json");
}

}  // namespace rwz::client
