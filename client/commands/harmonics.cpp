#include "client/commands/commands.hpp"
#include "client/commands/physics_flags.hpp"

namespace rwz::client {

void add_harmonics(CLI::App& app, Invocation& in) {
  CLI::App& command = add_job_command(
      app, in, "harmonics", "The amplitude and the fluxes of each frequency of a bound orbit",
      "  rwz harmonics --p 10 --e 0.5 --mode 2,2 --plot harmonics.png\n"
      "  rwz harmonics --p 10 --e 0.5 --lmax 4 --n -5:20 --normalization teukolsky --output z.h5",
      [&] { in.spec.mutable_harmonics(); });
  add_mode_job_flags(command, in);
  add_span_flag(command, [&]() -> v1::HarmonicsSpec& { return *in.spec.mutable_harmonics(); });
  add_output_flag(command, in.presentation);
}

}  // namespace rwz::client
