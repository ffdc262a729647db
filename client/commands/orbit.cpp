#include "client/commands/commands.hpp"
#include "client/commands/physics_flags.hpp"

namespace rwz::client {

void add_orbit(CLI::App& app, Invocation& in) {
  CLI::App& command = add_job_command(
      app, in, "orbit", "An orbit's constants, frequencies and periods, and its path",
      "  rwz orbit --p 10 --e 0.5 --plot path.png\n"
      "  rwz orbit --p 10 --e 0.4 --mass-ratio 1e-5 --mass 1e6 --step 1e5\n"
      "  rwz orbit --isco --from -300 --step 0.5 --output plunge.csv\n"
      "  rwz orbit --trajectory plunge.csv --format json",
      [&] { in.spec.mutable_path(); });
  add_range_flags(command, "Schwarzschild time t",
                  [&]() -> v1::Range& { return *in.spec.mutable_path()->mutable_t(); });
  add_orbit_flags(command, in);
  add_tolerance_flag(command, in.spec, "1e-7; only an inspiral takes one");
  add_mass_flags(command, "Units", "seconds and hertz",
                 [&]() -> v1::Binary& { return *in.spec.mutable_path()->mutable_binary(); });
  add_job_flags(command, in);
  add_output_flag(command, in.presentation, ".csv or .json");
}

}  // namespace rwz::client
