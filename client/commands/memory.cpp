#include "client/commands/commands.hpp"
#include "client/commands/physics_flags.hpp"

namespace rwz::client {

void add_memory(CLI::App& app, Invocation& in) {
  CLI::App& command = add_job_command(
      app, in, "memory", "The lasting change that an encounter leaves in the strain",
      "  rwz memory --p 20 --e 1.5 --mode 2,2\n"
      "  rwz memory --velocity 0.5 --impact-parameter 20 --inclination 1 --plot memory.png",
      [&] { in.spec.mutable_memory(); });
  add_orbit_flags(command, in);
  // The server says why these have no memory.
  hide_flags(command, {"--mass-ratio", "--isco", "--trajectory", "--columns", "--radius",
                       "--periastron", "--apastron", "--initial-phase-r", "--initial-phase-phi"});
  add_mode_flags(command, in.spec);
  add_field_flag(command, in.spec, "gravity");
  add_tolerance_flag(command, in.spec, "1e-10");
  add_observer_flags(
      command, [&]() -> v1::Observer& { return *in.spec.mutable_memory()->mutable_observer(); },
      [&]() -> v1::Binary& { return *in.spec.mutable_memory()->mutable_binary(); });
  command.get_option("--mass")->needs("--small-mass");
  add_job_flags(command, in);
  add_total_flag(command, in.presentation);
  add_output_flag(command, in.presentation);
}

}  // namespace rwz::client
