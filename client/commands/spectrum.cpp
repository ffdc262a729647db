#include "client/commands/commands.hpp"
#include "client/commands/physics_flags.hpp"

namespace rwz::client {

void add_spectrum(CLI::App& app, Invocation& in) {
  CLI::App& command = add_job_command(
      app, in, "spectrum",
      "The energy spectrum of a scattering orbit, a plunge, an inspiral or a trajectory",
      "  rwz spectrum --energy 1 --angular-momentum 0 --lmax 3 --tol 1e-6 --plot spectrum.png",
      [&] { in.spec.mutable_spectrum(); });
  add_range_flags(command, "angular frequency",
                  [&]() -> v1::Range& { return *in.spec.mutable_spectrum()->mutable_omega(); });
  add_window_flags(command, "--u-",
                   [&]() -> v1::Range& { return *in.spec.mutable_spectrum()->mutable_u(); });
  add_orbit_flags(command, in);
  add_mode_flags(command, in.spec);
  add_field_flag(command, in.spec, "gravity");
  add_accuracy_flags(command, in.spec);
  add_job_flags(command, in);
  add_total_flag(command, in.presentation);
}

}  // namespace rwz::client
