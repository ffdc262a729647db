// The way to a service: a remote rwzd, or the same service started inside this process.
#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <chrono>
#include <memory>
#include <string>

#include "client/remote/where.hpp"
#include "rwz/v1/client.pb.h"
#include "server/service/server.hpp"

namespace rwz::client {

/// Serves one thread.
class Connection {
 public:
  /// Throws InvalidInput if the flags clash, and whatever keeps an embedded service from starting.
  explicit Connection(const Where& where);
  /// To exactly this server.
  explicit Connection(v1::ClientConfig remote);

  [[nodiscard]] bool embedded() const { return embedded_ != nullptr; }
  [[nodiscard]] const std::string& address() const { return remote_.server(); }
  [[nodiscard]] const std::shared_ptr<grpc::Channel>& channel() const { return channel_; }

  /// Gives the embedded service a table without copying it, and returns its digest.
  [[nodiscard]] std::string hand_over(Trajectory table) const {
    return embedded_->put_trajectory(std::move(table));
  }

  /// For one call, with the user's name and token. Zero seconds is no deadline.
  [[nodiscard]] std::unique_ptr<grpc::ClientContext> context(double seconds = 0) const;

  /// Throws server::Failure, with a message that names the cause and the remedy.
  void check(const grpc::Status& status) const;

  /// One unary call of a stub's method.
  template <class Stub, class Request, class Response>
  Response call(grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
                const Request& request, double seconds = 0) const {
    Stub stub(channel_);
    Response response;
    check((stub.*method)(context(seconds).get(), request, &response));
    return response;
  }

 private:
  void connect();
  [[nodiscard]] std::string why_unreachable(const std::string& detail) const;

  v1::ClientConfig remote_;
  server::TelemetrySink telemetry_;
  std::unique_ptr<server::Server> embedded_;
  std::shared_ptr<grpc::Channel> channel_;
  mutable std::chrono::steady_clock::time_point last_call_;
};

}  // namespace rwz::client
