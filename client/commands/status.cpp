#include "client/commands/command_line.hpp"
#include "client/commands/commands.hpp"
#include "client/output/records.hpp"
#include "client/remote/connection.hpp"
#include "rwz/v1/solver.grpc.pb.h"

#include <cmath>

namespace rwz::client {
namespace {

void show_status(const Where& where, Format format) {
  const Connection connection(where);
  v1::ServerStatus status = connection.call(&v1::Solver::Stub::GetStatus, v1::StatusRequest(), 60);
  if (format == Format::table) {
    print_fact("server", record_name_width,
               connection.embedded() ? "none: this process" : connection.address());
    status.set_uptime_seconds(std::round(status.uptime_seconds()));
  }
  print_record(status, format);
}

}  // namespace

void add_status(CLI::App& app, Invocation& in) {
  add_service_command(app, in, "status", "The service's version, load and cache", [&] {
    show_status(in.where, in.presentation.format);
  }).footer("Example:\n  rwz status --server 127.0.0.1:50551");
}

}  // namespace rwz::client
