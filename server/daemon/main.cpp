// rwzd's command line.
#include <fmt/format.h>

#include <CLI/CLI.hpp>

#include "server/daemon/admin.hpp"
#include "server/daemon/health.hpp"
#include "server/daemon/serve.hpp"
#include "server/support/address.hpp"
#include "server/support/certificate.hpp"
#include "server/support/command_docs.hpp"
#include "server/support/failure.hpp"
#include "server/support/grpc_setup.hpp"
#include "server/support/parsing.hpp"

namespace rwz::daemon {
namespace {

constexpr const char* examples = R"(Examples:
  rwzd                                      serve this machine alone
  rwzd setup --host lab.example.org         make a certificate and the first token
  rwzd --listen 0.0.0.0:50551 --tls DIR     serve a group
  rwzd token add ada                        print a token for a colleague

Exit status: 0 stopped cleanly, 2 input refused, 1 anything else.)";

void add_serving_flags(CLI::App& app, ServeOptions& options) {
  server::ServerOptions& server = options.server;
  app.add_option("--listen", server.listen, "Address to serve; port 0 picks a free one")
      ->type_name("HOST:PORT")
      ->envname("RWZD_LISTEN")
      ->capture_default_str();
  app.add_option("--cache", server.cache, "SQLite file of results, jobs and tokens (Env:RWZ_CACHE)")
      ->type_name("FILE");
  app.add_option("--threads", server.threads,
                 "Threads for computing; default: every processor within its quota")
      ->envname("RWZD_THREADS")
      ->check(CLI::Range(1, server::max_threads));
  app.add_option("--tls", options.tls, "Folder with server.crt and server.key")
      ->type_name("DIR")
      ->envname("RWZD_TLS");
  app.add_flag("--insecure", options.insecure, "Serve off loopback without TLS or without tokens");
  app.add_option("--metrics", options.metrics, "Serve Prometheus metrics here, without TLS")
      ->type_name("HOST:PORT");
  app.add_flag("--log-json", options.json_log, "Log JSON lines");
  app.add_flag("--verbose", options.verbose, "Also log every refused call");
  app.add_option("--private", options.private_socket,
                 "Serve one parent process on this Unix socket, with no tokens, until standard "
                 "input closes")
      ->type_name("SOCKET");
  app.add_option("--max-cache-size", server.max_cache_bytes,
                 "Evict the least recently used results past this, such as 20GB")
      ->transform(CLI::AsSizeValue(true))
      ->type_name("SIZE")
      ->check(CLI::Range(0.0, 1e18).description(""));
  const auto quota = [&](const char* name, auto& value, const char* help) {
    app.add_option(name, value, help)
        ->check(CLI::Range(1.0, 1e15).description(""))
        ->capture_default_str()
        ->group("Limits");
  };
  quota("--max-modes", server.quotas.modes_per_job, "Modes in one job");
  quota("--max-cost", server.quotas.seconds_per_job, "Estimated CPU seconds of one job");
  app.add_option("--max-job-size", server.quotas.bytes_per_job,
                 "Estimated size of one job's results (20GB)")
      ->transform(CLI::AsSizeValue(true))
      ->type_name("SIZE")
      ->check(CLI::Range(1.0, 1e18).description(""))
      ->group("Limits");
  app.add_option("--max-overrun", server.quotas.overrun,
                 "Stop a mode that takes this many times its estimate; 0 never does")
      ->check(CLI::Range(0.0, 1e15).description(""))
      ->capture_default_str()
      ->group("Limits");
  quota("--max-jobs-per-user", server.quotas.jobs_per_user, "Unfinished jobs of one user");
  quota("--max-jobs", server.quotas.jobs, "Unfinished jobs in all");
  quota("--max-streams", server.quotas.streams, "Open streams in all");
}

void add_setup(CLI::App& app, SetupOptions& setup, const ServeOptions& options,
               const std::function<std::filesystem::path()>& cache) {
  CLI::App& command = *app.add_subcommand(
      "setup", "Make a certificate and the first admin's token, if there are none");
  command
      .add_option("--host", setup.hosts,
                  "A name or address by which clients reach this server; repeatable")
      ->delimiter(',')
      ->envname("RWZD_HOSTS");
  command.add_option("--user", setup.user, "The first admin")->capture_default_str();
  command.add_option("--days", setup.days, "How long the certificate is valid")
      ->check(CLI::Range(1, 36500))
      ->capture_default_str();
  command.add_flag("--renew", setup.renew,
                   "Replace the certificate; every client must then log in again");
  command
      .add_option("--token-file", setup.token_file, "Write the token here instead of printing it")
      ->type_name("FILE");
  command.footer(
      "It takes --cache and --tls as the server does; the default folder is tls/ beside the "
      "cache.");
  command.callback([&, cache] {
    setup.cache = cache();
    setup.tls = options.tls.empty() ? std::filesystem::absolute(setup.cache).parent_path() / "tls"
                                    : options.tls;
    set_up(setup);
  });
}

int run(int argc, char** argv) {
  CLI::App app("rwzd: the server that computes and caches rwz's modes.", "rwzd");
  app.set_version_flag("--version", "rwzd " RWZ_VERSION);
  app.fallthrough();
  server::Help::install(app, {});
  ServeOptions options;
  const auto cache = [&]() -> const std::filesystem::path& {
    if (options.server.cache.empty())
      options.server.cache = server::default_cache(options.private_socket.empty());
    return options.server.cache;
  };
  options.server.threads = server::default_threads();
  options.server.listen = fmt::format("127.0.0.1:{}", server::default_port);
  add_serving_flags(app, options);
  SetupOptions setup;
  add_setup(app, setup, options, cache);

  std::string user;
  bool admin = false;
  bool keep_jobs = false;
  CLI::App& token = *app.add_subcommand("token", "Manage tokens; changes take effect at once")
                         ->require_subcommand(1);
  CLI::App& add = *token.add_subcommand("add", "Print a new token for a user");
  add.add_option("user", user)->required();
  add.add_flag("--admin", admin, "May cancel any job, and import, prune and back up the cache");
  add.callback([&] { add_token(cache(), user, admin); });
  token.add_subcommand("list", "List the tokens")->callback([&] { list_tokens(cache()); });
  CLI::App& revoke =
      *token.add_subcommand("revoke", "Revoke a user's tokens, and cancel their jobs");
  revoke.add_option("user", user)->required();
  revoke.add_flag("--keep-jobs", keep_jobs, "Let the user's unfinished jobs run on");
  revoke.callback([&] { revoke_tokens(cache(), user, keep_jobs); });
  app.add_subcommand("health", "Exit with 0 if the server of these --listen and --tls is serving")
      ->callback([&] { require_healthy(options.server.listen, options.tls); });
  app.footer(examples);
  server::add_documentation_flags(app);

  if (const auto status = server::parse_and_run(app, server::arguments_of(argc, argv)))
    return *status;
  if (!app.get_subcommands().empty()) return 0;
  cache();
  serve(options);
  return 0;
}

}  // namespace
}  // namespace rwz::daemon

int main(int argc, char** argv) {
  rwz::server::keep_openssl_at_exit();
  rwz::server::prepare_grpc();
  try {
    return rwz::daemon::run(argc, argv);
  } catch (const std::exception& error) {
    const rwz::server::Failure failure = rwz::server::as_failure(error);
    rwz::server::tell("rwzd: {}", failure.what());
    return failure.code() == rwz::server::Code::invalid_argument ? 2 : 1;
  }
}
