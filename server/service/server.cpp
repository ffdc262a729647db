#include "server/service/server.hpp"

#include <fmt/format.h>
#include <grpcpp/grpcpp.h>

#include <optional>

#include "server/programs/job_size.hpp"
#include "server/service/call.hpp"
#include "server/service/watchdog.hpp"

namespace rwz::server {
namespace {

std::string_view metadata(const grpc::ServerContext& context, const char* key) {
  const auto found = context.client_metadata().find(key);
  return found == context.client_metadata().end()
             ? ""
             : std::string_view(found->second.data(), found->second.size());
}

std::shared_ptr<grpc::ServerCredentials> credentials(const ServerOptions& options) {
  if (options.certificate.empty()) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions tls;
  tls.pem_key_cert_pairs.push_back({options.private_key, options.certificate});
  return grpc::SslServerCredentials(tls);
}

bool still_admitted(const Backend& backend, const grpc::ServerContext& context) {
  try {
    identify(backend, context);
    return true;
  } catch (const Failure&) {
    return false;
  }
}

}  // namespace

Caller identify(const Backend& backend, const grpc::ServerContext& context) {
  return backend.gate.admit(metadata(context, "authorization"), metadata(context, "rwz-user"));
}

grpc::Status serve(Backend& backend, grpc::ServerContext& context, std::string_view method,
                   CallKind kind, const std::function<void(const Caller&)>& body) {
  const auto start = std::chrono::steady_clock::now();
  grpc::Status status;
  try {
    const Caller caller = identify(backend, context);
    std::optional<OpenStreams::Place> place;
    if (kind == CallKind::stream) {
      place.emplace(backend.streams,
                    OpenStreams::Stream{caller, [&] { return still_admitted(backend, context); },
                                        [&] { context.TryCancel(); }});
    }
    body(caller);
  } catch (const std::exception& error) {
    const Failure failure = as_failure(error);
    // A status travels in metadata, which gRPC keeps short.
    status = {static_cast<grpc::StatusCode>(failure.code()),
              std::string(failure.what()).substr(0, 2000)};
    const bool serious =
        failure.code() == Code::internal || failure.code() == Code::resource_exhausted ||
        failure.code() == Code::unauthenticated || failure.code() == Code::permission_denied;
    backend.telemetry.log(
        serious ? Level::warning : Level::debug, "call refused",
        {{"method", std::string(method)}, {"peer", context.peer()}, {"cause", failure.what()}});
  }
  backend.telemetry.call_ended(
      method, status.error_code(),
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  return status;
}

struct Server::Parts {
  Parts(const ServerOptions& options, TelemetrySink& telemetry) : backend(options, telemetry) {}

  Backend backend;
  std::unique_ptr<grpc::Service> solver = solver_service(backend);
  std::unique_ptr<grpc::Service> cache = cache_service(backend);
  std::unique_ptr<grpc::Server> server;
  std::optional<Watchdog> watchdog;
  int port = 0;
};

Server::Server(const ServerOptions& options, TelemetrySink& telemetry)
    : parts_(std::make_unique<Parts>(options, telemetry)) {
  grpc::ServerBuilder builder;
  builder.RegisterService(parts_->solver.get());
  builder.RegisterService(parts_->cache.get());
  builder.SetMaxReceiveMessageSize(max_message_bytes);
  if (!options.listen.empty()) {
    // Otherwise a second server would share the port without a word.
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    // Pings find a laptop that was closed, and let a client find a server that has lost power.
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 10'000);
    builder.AddListeningPort(options.listen, credentials(options), &parts_->port);
  }
  parts_->server = builder.BuildAndStart();
  if (!parts_->server) {
    throw std::runtime_error(
        fmt::format("cannot listen on {}: the port is in use, or the address is not this "
                    "machine's; stop what uses it or choose another with --listen",
                    options.listen));
  }
  if (options.role == Role::embedded) return;
  parts_->watchdog.emplace(parts_->backend, options, [this](bool healthy) {
    if (auto* health = parts_->server->GetHealthCheckService()) health->SetServingStatus(healthy);
  });
}

Server::~Server() {
  if (auto* health = parts_->server->GetHealthCheckService()) health->Shutdown();
  parts_->backend.jobs.stop();
  // Watchers end by themselves within a moment, unless their reader has stalled.
  parts_->server->Shutdown(std::chrono::system_clock::now() + std::chrono::seconds(1));
}

int Server::port() const { return parts_->port; }

std::shared_ptr<grpc::Channel> Server::channel() const {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  return parts_->server->InProcessChannel(arguments);
}

std::string Server::put_trajectory(Trajectory table) {
  return parts_->backend.trajectories.put(std::move(table));
}

Activity Server::activity() const {
  Backend& backend = parts_->backend;
  const Scheduler::Load load = backend.scheduler.load();
  return {
      load.threads, load.busy,     backend.jobs.running(),    backend.streams.count(),
      load.queued,  load.computed, backend.jobs.cache_hits(), !backend.database.problem().empty()};
}

}  // namespace rwz::server
