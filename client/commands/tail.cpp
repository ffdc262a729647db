#include "client/commands/commands.hpp"
#include "client/commands/physics_flags.hpp"

namespace rwz::client {

void add_tail(CLI::App& app, Invocation& in) {
  CLI::App& command = add_job_command(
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

}  // namespace rwz::client
