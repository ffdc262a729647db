#include "server/daemon/serve.hpp"

#include <fmt/format.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <malloc.h>
#include <poll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <optional>

#include "rwz/errors.hpp"
#include "server/daemon/admin.hpp"
#include "server/daemon/telemetry.hpp"
#include "server/support/address.hpp"
#include "server/support/heap.hpp"

namespace rwz::daemon {
namespace {

using server::Level;

void require_protection(const ServeOptions& options, const server::Address& address) {
  if (options.insecure) return;
  if (address.loopback()) {
    // Setting up makes a token with the certificate, so this is a server that has lost its file.
    if (options.tls.empty() || !options.private_socket.empty() ||
        !server::is_own_making(load_certificate(options.tls).certificate) ||
        tokens_of(options.server.cache) != Tokens::none)
      return;
    throw InvalidInput(fmt::format(
        "this server was set up with tokens, but {} has none, so it would admit anyone; put the "
        "cache back, make a new token with rwzd setup, or pass --insecure",
        options.server.cache.string()));
  }
  const bool tokens = tokens_of(options.server.cache) == Tokens::valid;
  if (options.tls.empty() || !tokens) {
    throw InvalidInput(fmt::format(
        "{} is not loopback, so it needs TLS and tokens, and has no {}; run rwzd setup and "
        "pass --tls, or pass --insecure on a network that you trust",
        address.text(),
        !options.tls.empty() ? "token"
        : tokens             ? "TLS"
                             : "TLS and no token"));
  }
}

// Blocks the signals, for the threads started later too, and returns a descriptor that reports
// them.
int catch_stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  // A log's reader that has gone, or a file at its size limit, must not end the server.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  return signalfd(-1, &signals, SFD_CLOEXEC);
}

void wait_for_stop(int signals, bool with_stdin) {
  std::array<pollfd, 2> sources{
      {{signals, POLLIN, 0}, {with_stdin ? STDIN_FILENO : -1, POLLIN, 0}}};
  for (char byte = 0; sources[0].revents == 0;) {
    if (poll(sources.data(), sources.size(), -1) > 0 && sources[1].revents != 0 &&
        read(STDIN_FILENO, &byte, 1) <= 0)
      return;
  }
}

}  // namespace

void serve(ServeOptions options) {
  const bool personal = !options.private_socket.empty();
  server::Address address =
      server::Address::parse("listen", personal ? "localhost" : options.server.listen);
  options.server.listen = personal ? "unix:" + options.private_socket : address.text();
  require_protection(options, address);
  if (personal) {
    options.server.role = server::Role::personal;
    options.server.quotas = server::own_machine;
  } else if (!options.tls.empty()) {
    server::KeyPair pair = load_certificate(options.tls);
    options.server.certificate = std::move(pair.certificate);
    options.server.private_key = std::move(pair.private_key);
  }
  const int signals = catch_stop_signals();
  // Each of many short-lived threads would otherwise keep a heap of its own.
  mallopt(M_ARENA_MAX, options.server.threads + 2);
  server::keep_freed_memory();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();

  Telemetry telemetry(options.json_log, options.verbose ? Level::debug : Level::info);
  std::string lost;
  options.server.on_lost = [&](const std::string& message) {
    lost = message;
    kill(getpid(), SIGTERM);
  };
  {
    const server::Server server(options.server, telemetry);
    std::optional<Telemetry::Endpoint> metrics;
    if (!options.metrics.empty()) {
      server::Address place = server::Address::parse("metrics", options.metrics);
      if (place.host == "localhost") place.host = "127.0.0.1";
      place.port = metrics.emplace(telemetry, server, place.text()).port();
      telemetry.log(Level::info, "metrics on " + place.text(), {});
    }
    telemetry.log(Level::info, "started",
                  {{"version", RWZ_VERSION},
                   {"cache", options.server.cache.string()},
                   {"threads", std::to_string(options.server.threads)},
                   {"tls", options.tls.empty() ? "no" : "yes"}});
    if (options.insecure && !address.loopback())
      telemetry.log(Level::warning, "running with --insecure", {});
    address.port = server.port();
    telemetry.log(Level::info,
                  "listening on " + (personal ? options.server.listen : address.text()), {});
    wait_for_stop(signals, personal);
    telemetry.log(Level::info, "stopping", {});
  }
  telemetry.log(Level::info, "stopped", {});
  if (!lost.empty()) throw std::runtime_error(lost);
}

}  // namespace rwz::daemon
