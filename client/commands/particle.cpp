#include "client/commands/commands.hpp"
#include "client/commands/physics_flags.hpp"

namespace rwz::client {

void add_particle(CLI::App& app, Invocation& in) {
  CLI::App& command = add_job_command(
      app, in, "particle", "The field and its derivatives on both sides of the particle",
      "  rwz particle --radius 10 --mode 2,2\n"
      "  rwz particle --p 10 --e 0.2 --lmax 3 --time 0 --time 50 --format csv",
      [&] { in.spec.mutable_particle(); });
  add_time_flag(command, "0", [&](double t) { in.spec.mutable_particle()->add_times(t); });
  add_mode_job_flags(command, in);
}

}  // namespace rwz::client
