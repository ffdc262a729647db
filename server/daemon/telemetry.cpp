#include "server/daemon/telemetry.hpp"

#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <array>

#include "server/support/json_string.hpp"

namespace rwz::daemon {
namespace {

using prometheus::MetricFamily;
using prometheus::MetricType;

prometheus::Histogram::BucketBoundaries buckets() {
  return {0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000};
}

spdlog::level::level_enum spdlog_level(server::Level level) {
  return std::array{spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                    spdlog::level::err}
      .at(static_cast<size_t>(level));
}

// Reads the server's own counts at each scrape.
class ActivityMetrics final : public prometheus::Collectable {
 public:
  explicit ActivityMetrics(const server::Server& server) : server_(server) {}

  [[nodiscard]] std::vector<MetricFamily> Collect() const override {
    std::vector<MetricFamily> families;
    const auto add = [&](const char* name, const char* help, MetricType type, std::int64_t value) {
      prometheus::ClientMetric metric;
      metric.counter.value = metric.gauge.value = static_cast<double>(value);
      families.push_back({name, help, type, {metric}});
    };
    const server::Activity now = server_.activity();
    add("rwz_threads", "Threads for computing", MetricType::Gauge, now.threads);
    add("rwz_busy_threads", "Threads computing now", MetricType::Gauge, now.busy_threads);
    add("rwz_queued_modes", "Modes waiting for a thread", MetricType::Gauge, now.queued_modes);
    add("rwz_running_jobs", "Jobs not yet ended", MetricType::Gauge, now.running_jobs);
    add("rwz_open_streams", "Streaming calls in progress", MetricType::Gauge, now.open_streams);
    add("rwz_storage_failing", "1 while results cannot be stored", MetricType::Gauge,
        now.storage_failing ? 1 : 0);
    add("rwz_cache_hits_total", "Modes that a job did not have to compute", MetricType::Counter,
        now.cache_hits);
    add("rwz_modes_computed_total", "Modes computed", MetricType::Counter, now.modes_computed);
    return families;
  }

 private:
  const server::Server& server_;
};

}  // namespace

struct Telemetry::Parts {
  bool json = false;
  spdlog::logger logger{"rwzd", std::make_shared<spdlog::sinks::stderr_sink_mt>()};
  std::shared_ptr<prometheus::Registry> registry = std::make_shared<prometheus::Registry>();
  prometheus::Family<prometheus::Counter>& calls = prometheus::BuildCounter()
                                                       .Name("rwz_calls_total")
                                                       .Help("Calls by method and gRPC status code")
                                                       .Register(*registry);
  prometheus::Family<prometheus::Histogram>& latency = prometheus::BuildHistogram()
                                                           .Name("rwz_call_seconds")
                                                           .Help("Duration of calls")
                                                           .Register(*registry);
  prometheus::Histogram& modes = prometheus::BuildHistogram()
                                     .Name("rwz_mode_cpu_seconds")
                                     .Help("CPU time of each mode computed")
                                     .Register(*registry)
                                     .Add({}, buckets());
};

Telemetry::Telemetry(bool json, server::Level threshold) : parts_(std::make_unique<Parts>()) {
  parts_->json = json;
  parts_->logger.set_level(spdlog_level(threshold));
  parts_->logger.set_pattern(
      json ? R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})" : "%Y-%m-%dT%H:%M:%S.%eZ %l %v",
      spdlog::pattern_time_type::utc);
}

Telemetry::~Telemetry() = default;

void Telemetry::log(server::Level level, std::string_view message, server::LogFields fields) {
  std::string line =
      parts_->json ? "\"message\":" + server::json_string(message) : std::string(message);
  for (const auto& [name, value] : fields) {
    if (value.empty()) continue;
    // Quoting keeps a user's text on its own line and in its own field.
    const std::string quoted = server::json_string(value);
    const bool plain = quoted.find_first_of(" =\\") == std::string::npos;
    line += parts_->json ? fmt::format(",\"{}\":{}", name, quoted)
                         : fmt::format(" {}={}", name, plain ? value : quoted);
  }
  parts_->logger.log(spdlog_level(level), std::string_view(line));
}

void Telemetry::call_ended(std::string_view method, int code, double seconds) {
  parts_->calls.Add({{"method", std::string(method)}, {"code", std::to_string(code)}}).Increment();
  parts_->latency.Add({{"method", std::string(method)}}, buckets()).Observe(seconds);
}

void Telemetry::mode_computed(double cpu_seconds) { parts_->modes.Observe(cpu_seconds); }

struct Telemetry::Endpoint::Parts {
  Parts(const server::Server& server, const std::string& address)
      : activity(std::make_shared<ActivityMetrics>(server)),
        // A connection that sends nothing holds one of the threads until it times out.
        exposer(std::vector<std::string>{"listening_ports", address, "num_threads", "8",
                                         "request_timeout_ms", "2000"}) {}
  std::shared_ptr<prometheus::Collectable> activity;
  prometheus::Exposer exposer;
};

Telemetry::Endpoint::Endpoint(Telemetry& telemetry, const server::Server& server,
                              const std::string& address) {
  try {
    parts_ = std::make_unique<Parts>(server, address);
  } catch (const std::exception&) {
    throw std::runtime_error(
        fmt::format("cannot serve metrics on {}: the port is in use, or the address is not this "
                    "machine's; choose another with --metrics",
                    address));
  }
  parts_->exposer.RegisterCollectable(telemetry.parts_->registry);
  parts_->exposer.RegisterCollectable(parts_->activity);
}

Telemetry::Endpoint::~Endpoint() = default;

int Telemetry::Endpoint::port() const { return parts_->exposer.GetListeningPorts().at(0); }

}  // namespace rwz::daemon
