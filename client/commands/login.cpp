#include "client/remote/login.hpp"

#include "client/commands/command_line.hpp"
#include "client/commands/commands.hpp"

namespace rwz::client {

void add_login(CLI::App& app, Invocation& in) {
  CLI::App& login =
      *app.add_subcommand("login", "Store a server's address and certificate, and your token")
           ->callback([&] { log_in(in.where); });
  login.add_option("server", in.where.server, "HOST:PORT")->required();
  add_credential_flags(login, in.where);
  login.footer(
      "The token is asked for, or read from standard input, so that it is in no process list.\n\n"
      "Example:\n  rwz login lab.example.org:50551 --cert server.crt");
  app.add_subcommand("logout", "Forget them")->callback(log_out);
}

}  // namespace rwz::client
