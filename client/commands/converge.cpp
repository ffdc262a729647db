#include "client/commands/commands.hpp"
#include "client/commands/physics_flags.hpp"

namespace rwz::client {

void add_converge(CLI::App& app, Invocation& in) {
  using Spec = v1::ConvergeSpec;
  CLI::App& command = add_job_command(
      app, in, "converge", "A scheme's error against one of its settings, and how fast it falls",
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

}  // namespace rwz::client
