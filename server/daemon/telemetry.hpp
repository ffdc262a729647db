// rwzd's log and its Prometheus metrics. docs/server.md lists both.
#pragma once

#include <memory>
#include <string>

#include "server/service/server.hpp"

namespace rwz::daemon {

class Telemetry final : public server::TelemetrySink {
 public:
  /// Logs to stderr, one line each: as JSON, or as a message followed by name=value pairs.
  Telemetry(bool json, server::Level threshold);
  ~Telemetry() override;
  Telemetry(const Telemetry&) = delete;
  Telemetry& operator=(const Telemetry&) = delete;

  void log(server::Level level, std::string_view message, server::LogFields fields) override;
  void call_ended(std::string_view method, int code, double seconds) override;
  void mode_computed(double cpu_seconds) override;

  /// Serves /metrics on HOST:PORT while it lives. It must not outlive the server or the telemetry.
  class Endpoint {
   public:
    /// Throws if the port cannot be had.
    Endpoint(Telemetry& telemetry, const server::Server& server, const std::string& address);
    ~Endpoint();
    Endpoint(const Endpoint&) = delete;
    Endpoint& operator=(const Endpoint&) = delete;
    [[nodiscard]] int port() const;

   private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
  };

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace rwz::daemon
