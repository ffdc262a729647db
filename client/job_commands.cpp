#include "client/admin_commands.hpp"
#include "client/connection.hpp"
#include "client/output/listing.hpp"
#include "rwz/v1/solver.grpc.pb.h"

namespace rwz::client {
namespace {

constexpr double patience = 60;

v1::JobName job_name(const std::string& name) {
  v1::JobName request;
  request.set_name(name);
  return request;
}

std::vector<Column> job_row(const v1::Job& job) {
  constexpr std::array states{"", "running", "done", "failed", "cancelled"};
  const auto state = static_cast<size_t>(job.state());
  return {{"name", -22, job.name()},
          {"owner", -10, job.owner()},
          {"state", -9, state < states.size() ? states.at(state) : ""},
          {"done", 11, fmt::format("{}/{}", job.progress().done(), job.progress().total())},
          {"created", -16, date_text(job.created())},
          {"what", -1, job.description()}};
}

void print_job(const v1::Job& job, Format format) {
  if (format != Format::table) return print_record(job, format);
  std::vector<Column> row = job_row(job);
  row.insert(row.end(),
             {{"finished", 0, date_text(job.finished())}, {"failure", 0, job.message()}});
  for (const Column& column : row) {
    if (!column.text.empty()) fmt::print("{:<9} {}\n", column.name, terminal_text(column.text));
  }
}

}  // namespace

void show_status(const Where& where, Format format) {
  const Connection connection(where);
  v1::ServerStatus status =
      connection.call(&v1::Solver::Stub::GetStatus, v1::StatusRequest(), patience);
  if (format == Format::table) {
    fmt::print("{:<18} {}\n", "server",
               connection.embedded() ? "none: this process" : connection.address());
    status.set_uptime_seconds(std::round(status.uptime_seconds()));
  }
  print_record(status, format);
}

void list_jobs(const Where& where, Format format, int limit) {
  const Connection connection(where);
  Listing listing("jobs", format);
  v1::ListJobsRequest request;
  do {
    request.set_page_size(limit);
    const v1::ListJobsResponse page =
        connection.call(&v1::Solver::Stub::ListJobs, request, patience);
    for (const v1::Job& job : page.jobs()) listing.add(job, job_row(job));
    limit -= page.jobs_size();
    request.set_page_token(page.next_page_token());
  } while (limit > 0 && !request.page_token().empty());
  listing.finish();
}

void show_job(const Where& where, Format format, const std::string& name) {
  print_job(Connection(where).call(&v1::Solver::Stub::GetJob, job_name(name), patience), format);
}

void cancel_job(const Where& where, Format format, const std::string& name) {
  print_job(Connection(where).call(&v1::Solver::Stub::CancelJob, job_name(name), patience), format);
}

}  // namespace rwz::client
