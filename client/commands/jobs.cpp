#include "client/commands/command_line.hpp"
#include "client/commands/commands.hpp"
#include "client/commands/run_job.hpp"
#include "client/output/listing.hpp"
#include "client/output/progress_bar.hpp"
#include "client/remote/connection.hpp"
#include "rwz/errors.hpp"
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
          {"what", -1, job.description(), Role::prose}};
}

// Programs may rely on the places of the columns that were released.
FieldFilter fields_for(Format format) {
  if (format != Format::csv) return {};
  return [](const FieldDescriptor& field) {
    return field.containing_type() != v1::Progress::descriptor() ||
           field.number() <= v1::Progress::kFractionFieldNumber;
  };
}

void print_job(const v1::Job& job, Format format) {
  if (format != Format::table) return print_record(job, format, fields_for(format));
  std::vector<Column> row = job_row(job);
  row.insert(
      row.end(),
      {{"progress", 0, job.progress().has_seconds_so_far() ? standing_text(job.progress()) : ""},
       {"finished", 0, date_text(job.finished())},
       {"estimate", 0,
        job.estimated_seconds() > 0 ? fmt::format("{:.3g} s of CPU time", job.estimated_seconds())
                                    : ""},
       {"failure", 0, job.message()}});
  for (const Column& column : row) print_fact(column.name, 9, column.text);
}

void list_jobs(const Where& where, Format format, int limit) {
  const Connection connection(where);
  Listing listing("jobs", format);
  v1::ListJobsRequest request;
  do {
    request.set_page_size(limit);
    const v1::ListJobsResponse page =
        connection.call(&v1::Solver::Stub::ListJobs, request, patience);
    for (const v1::Job& job : page.jobs()) listing.add(job, job_row(job), fields_for(format));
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

void retry_job(const Where& where, Format format, const std::string& name) {
  print_job(Connection(where).call(&v1::Solver::Stub::RetryJob, job_name(name), patience), format);
}

struct JobsArguments {
  std::string name;
  int limit = 50;
};

}  // namespace

void add_jobs(CLI::App& app, Invocation& in) {
  const auto arguments = std::make_shared<JobsArguments>();
  const Format& format = in.presentation.format;
  CLI::App& jobs = *app.add_subcommand("jobs", "A server's jobs")->require_subcommand(1);
  jobs.footer(
      "Examples:\n  rwz flux --p 10 --e 0.9 --detach --name high-e\n  rwz jobs watch high-e "
      "--format json");
  CLI::App& list = add_service_command(jobs, in, "list", "The newest jobs", [&, arguments] {
    list_jobs(in.where, format, arguments->limit);
  });
  integer_flag(list, "--limit", "N", "How many (50)", [arguments](int value) {
    require_range("limit", arguments->limit = value, 1, 1e9);
  });
  CLI::App& show = add_service_command(jobs, in, "show", "One job's state", [&, arguments] {
    show_job(in.where, format, arguments->name);
  });
  CLI::App& watch = add_service_command(
      jobs, in, "watch", "Print a job's results, waiting for those still to come",
      [&, arguments] { in.status = watch_job(in.where, arguments->name, in.presentation); });
  add_length_flags(watch, in.presentation);
  add_total_flag(watch, in.presentation);
  add_plot_flag(watch, in.presentation);
  add_per_mode_flag(watch, in.presentation);
  add_waveform_view_flags(watch, in.presentation);
  add_output_flag(watch, in.presentation);
  CLI::App& cancel =
      add_service_command(jobs, in, "cancel", "End a job; its finished modes stay in the cache",
                          [&, arguments] { cancel_job(in.where, format, arguments->name); });
  CLI::App& retry =
      add_service_command(jobs, in, "retry", "Go on with a job that failed or was cancelled",
                          [&, arguments] { retry_job(in.where, format, arguments->name); });
  for (CLI::App* command : {&show, &watch, &cancel, &retry})
    command->add_option("name", arguments->name, "The job")->required();
}

}  // namespace rwz::client
