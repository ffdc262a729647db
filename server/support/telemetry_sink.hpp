// What a service tells the program that hosts it. rwzd makes logs and metrics of it; rwz ignores
// it.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

namespace rwz::server {

enum class Level { debug, info, warning, error };
using LogFields = std::initializer_list<std::pair<std::string_view, std::string>>;

/// Any thread may call these.
class TelemetrySink {
 public:
  virtual ~TelemetrySink() = default;
  virtual void log(Level /*level*/, std::string_view /*message*/, LogFields /*fields*/) {}
  virtual void call_ended(std::string_view /*method*/, int /*code*/, double /*seconds*/) {}
  virtual void mode_computed(double /*cpu_seconds*/) {}
};

}  // namespace rwz::server
