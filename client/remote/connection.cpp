#include "client/remote/connection.hpp"

#include <fmt/format.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <cstdlib>

#include "client/remote/login.hpp"
#include "rwz/errors.hpp"
#include "server/support/address.hpp"
#include "server/support/certificate.hpp"
#include "server/support/failure.hpp"

namespace rwz::client {
namespace {

constexpr const char* no_answer =
    "it is frozen or overloaded, or the network drops its traffic; try again, or tell its admin";

std::string user_name() {
  for (const char* name : {"USER", "LOGNAME"}) {
    const char* value = std::getenv(name);
    const std::string_view text = value == nullptr ? "" : value;
    // Metadata must be printable ASCII.
    if (!text.empty() &&
        std::all_of(text.begin(), text.end(), [](char c) { return c > ' ' && c <= '~'; }))
      return value;
  }
  return "anonymous";
}

}  // namespace

Connection::Connection(const Where& where) {
  if (auto remote = select_server(where)) {
    remote_ = std::move(*remote);
    connect();
    return;
  }
  embedded_ = std::make_unique<server::Server>(server::embedded_options(where.cache, where.threads),
                                               telemetry_);
  channel_ = embedded_->channel();
}

Connection::Connection(v1::ClientConfig remote) : remote_(std::move(remote)) { connect(); }

void Connection::connect() {
  const bool tls = !remote_.certificate().empty();
  if (!tls && !remote_.token().empty() && !server::Address::parse("server", address()).loopback()) {
    throw InvalidInput(fmt::format(
        "a token is not sent to {} without TLS; give the server's certificate with --cert",
        address()));
  }
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY,
                   0);  // it would take even loopback through http_proxy
  arguments.SetMaxReceiveMessageSize(-1);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 200);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 2000);
  // Pings find a server that has lost power, which closes no connection.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  channel_ = grpc::CreateCustomChannel("dns:///" + address(),
                                       tls ? grpc::SslCredentials({remote_.certificate(), "", ""})
                                           : grpc::InsecureChannelCredentials(),
                                       arguments);
}

std::unique_ptr<grpc::ClientContext> Connection::context(double seconds) const {
  last_call_ = std::chrono::steady_clock::now();
  auto context = std::make_unique<grpc::ClientContext>();
  context->AddMetadata("rwz-user", user_name());
  if (!remote_.token().empty()) context->AddMetadata("authorization", "Bearer " + remote_.token());
  if (seconds > 0)
    context->set_deadline(std::chrono::system_clock::now() +
                          std::chrono::milliseconds(std::lround(seconds * 1000)));
  return context;
}

std::string Connection::why_unreachable(const std::string& detail) const {
  const auto says = [&](std::string_view text) { return detail.find(text) != std::string::npos; };
  const bool tls = !remote_.certificate().empty();
  // gRPC words a handshake that was never answered like one that was refused, which is quick.
  const bool slow = std::chrono::steady_clock::now() - last_call_ > std::chrono::seconds(10);
  if (says("timed out") || (slow && says("Handshake read failed"))) return no_answer;
  if (says("Connection refused"))
    return "nothing is listening there; start rwzd, or check the address";
  if (says("DNS resolution failed")) return "the host name is not known; check the address";
  if (const auto fault = tls ? server::certificate_fault(remote_.certificate()) : std::nullopt) {
    return fmt::format(
        "its certificate {}; get the new one from the server's admin, and run rwz login again",
        *fault);
  }
  if (says("is not in peer certificate")) {
    return "its certificate is not for that name; use a name that it was made for, or have it "
           "renewed with rwzd setup --host";
  }
  if (says("CERTIFICATE_VERIFY_FAILED") || says("certificate verify failed")) {
    return "its certificate has expired or is not the one that you have; get the current "
           "server.crt, and run rwz login again";
  }
  if (tls && (says("handshake") || says("Handshake")))
    return "the TLS handshake failed; if the server has no TLS, leave --cert out";
  if (!tls && (says("Socket closed") || says("reset by peer") || says("Broken pipe"))) {
    return "it closed the connection, as a TLS server does to a plain client; run rwz login with "
           "--cert server.crt";
  }
  return detail + "; check the address, and that rwzd is running";
}

void Connection::check(const grpc::Status& status) const {
  if (status.ok()) return;
  const std::string& detail = status.error_message();
  const auto code = static_cast<server::Code>(status.error_code());
  if (code == server::Code::unavailable && !embedded() &&
      !detail.starts_with("the server is stopping")) {
    throw server::Failure(
        code, fmt::format("cannot reach the server {}: {}", address(), why_unreachable(detail)));
  }
  if (status.error_code() == grpc::DEADLINE_EXCEEDED) {
    throw server::Failure(
        server::Code::unavailable,
        fmt::format("the server {} did not answer in time: {}", address(), no_answer));
  }
  if (status.error_code() == grpc::UNIMPLEMENTED) {
    throw server::Failure(
        server::Code::internal,
        fmt::format("{} is not an rwz server, or is too old for this command", address()));
  }
  if (detail == "Server Threadpool Exhausted") {  // gRPC's own words
    throw server::Failure(code,
                          "the server cannot start another thread; its admin must raise its limit "
                          "on processes (ulimit -u, --pids-limit or TasksMax)");
  }
  throw server::Failure(code, detail);
}

}  // namespace rwz::client
