#include "client/commands/commands.hpp"
#include "client/commands/physics_flags.hpp"

namespace rwz::client {

void add_flux(CLI::App& app, Invocation& in) {
  CLI::App& command = add_job_command(
      app, in, "flux", "Energy and angular momentum radiated to infinity and into the horizon",
      "  rwz flux --radius 7.9456 --lmax 20\n"
      "  rwz flux --p 10 --e 0.5 --format json\n"
      "  rwz flux --energy 1 --angular-momentum 0 --lmax 4 --tol 1e-7\n"
      "  rwz flux --isco --from -200 --to 150 --lmax 3",
      [&] { in.spec.mutable_flux(); });
  add_window_flags(command, "--",
                   [&]() -> v1::Range& { return *in.spec.mutable_flux()->mutable_u(); });
  add_mode_job_flags(command, in);
  add_total_flag(command, in.presentation);
  add_output_flag(command, in.presentation);
}

}  // namespace rwz::client
