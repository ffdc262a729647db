#include <CLI/CLI.hpp>
#include <algorithm>
#include <csignal>
#include <cstdio>

#include "client/commands/commands.hpp"
#include "client/output/output.hpp"
#include "client/support/interrupt.hpp"
#include "server/support/certificate.hpp"
#include "server/support/command_docs.hpp"
#include "server/support/failure.hpp"
#include "server/support/grpc_setup.hpp"
#include "server/support/heap.hpp"
#include "server/support/parsing.hpp"

namespace rwz::client {
namespace {

constexpr const char* footer = R"(Examples:
  rwz flux --radius 7.9456 --lmax 20
  rwz waveform --p 10 --e 0.5 --mode 2,2 --plot h22.png
  rwz help flux

Units are G = c = M = 1. Results go to stdout, and messages to stderr.
Exit status: 0 done; 2 input refused; 3 results printed but the tolerance was not met; 1 anything else.)";

int run(int argc, char** argv) {
  Invocation invocation;
  CLI::App app("rwz: the modes of a small body's field as it orbits a Schwarzschild black hole.",
               "rwz");
  app.set_version_flag("--version", "rwz " RWZ_VERSION);
  app.require_subcommand(0, 1);
  server::Help::install(app, {"--radius",
                              "--p",
                              "--e",
                              "--lmax",
                              "--mode",
                              "--tol",
                              "--format",
                              "--plot",
                              "--output",
                              "orbit --mass-ratio",
                              "waveform --mass-ratio",
                              "waveform --inclination",
                              "recoil --mass-ratio",
                              "recoil --isco",
                              "spectrum --velocity",
                              "spectrum --impact-parameter",
                              "memory --velocity",
                              "memory --impact-parameter",
                              "memory --inclination",
                              "selfforce --field",
                              "tail --field",
                              "flux --total",
                              "harmonics --n",
                              "status --server",
                              "login --cert",
                              "login --token-file"});
  const std::vector<std::string> words = server::arguments_of(argc, argv);
  // Setting up every command's flags would take a tenth of the time of a small job.
  const auto named = std::ranges::find(
      all_commands, words.empty() ? std::string_view() : words.front(), &Command::name);
  for (const Command& command : all_commands) {
    if (named == all_commands.end() || &command == named) command.add(app, invocation);
  }
  app.footer(footer);
  server::add_documentation_flags(app);
  if (const std::optional<int> status = server::parse_and_run(app, words)) return *status;
  if (app.get_subcommands().empty()) {
    std::fputs(app.help().c_str(), stderr);
    return exit_refused;
  }
  flush_stdout();
  return invocation.status;
}

}  // namespace
}  // namespace rwz::client

int main(int argc, char** argv) {
  rwz::server::keep_openssl_at_exit();
  rwz::server::keep_freed_memory();
  const rwz::server::HugePages pages;
  rwz::server::prepare_grpc();
  rwz::client::tidy_on_signals();
  // A file at its size limit is then a failed write, like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    return rwz::client::run(argc, argv);
  } catch (const std::exception& error) {
    std::fflush(stdout);
    const rwz::server::Failure failure = rwz::server::as_failure(error);
    rwz::server::tell("rwz: {}", rwz::server::terminal_text(failure.what(), "\n"));
    const bool refused = failure.code() == rwz::server::Code::invalid_argument;
    return refused ? rwz::client::exit_refused : rwz::client::exit_failed;
  }
}
