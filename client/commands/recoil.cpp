#include "client/commands/commands.hpp"
#include "client/commands/physics_flags.hpp"

namespace rwz::client {

void add_recoil(CLI::App& app, Invocation& in) {
  CLI::App& command = add_job_command(
      app, in, "recoil", "The linear momentum radiated to infinity, and a merger's kick",
      "  rwz recoil --radius 10 --lmax 8\n"
      "  rwz recoil --radius 7 --mass-ratio 1e-2 --lmax 5 --plot kick.png\n"
      "  rwz recoil --isco --mass-ratio 1e-3 --tol 1e-2",
      [&] { in.spec.mutable_recoil(); });
  add_range_flags(command, "retarded time u",
                  [&]() -> v1::Range& { return *in.spec.mutable_recoil()->mutable_u(); });
  add_orbit_flags(command, in);
  command.get_option("--mass-ratio")
      ->description("mu/M, which gives the kick in km/s; beside a bound orbit, its inspiral");
  add_mode_flags(command, in.spec);
  add_field_flag(command, in.spec, "gravity");
  add_accuracy_flags(command, in.spec, "; 1e-3, of the kick, if l is open and there is one");
  add_mass_flags(command, "Units", "seconds",
                 [&]() -> v1::Binary& { return *in.spec.mutable_recoil()->mutable_binary(); });
  add_job_flags(command, in);
  add_total_flag(command, in.presentation);
  add_output_flag(command, in.presentation);
}

}  // namespace rwz::client
