#include "client/commands/run_job.hpp"

#include <fmt/format.h>
#include <malloc.h>

#include <optional>

#include "client/input/trajectory_file.hpp"
#include "client/output/output.hpp"
#include "client/output/progress_bar.hpp"
#include "client/output/records.hpp"
#include "client/remote/job_stream.hpp"
#include "client/remote/trajectory_sender.hpp"
#include "client/support/interrupt.hpp"
#include "rwz/errors.hpp"
#include "rwz/v1/solver.grpc.pb.h"
#include "server/programs/job_size.hpp"
#include "server/support/failure.hpp"
#include "server/support/names.hpp"
#include "server/support/terminal.hpp"

namespace rwz::client {
namespace {

using server::Code;
using server::Failure;

// Prints a job's events as they come, with a progress bar between them.
class JobPrinter final : public JobListener {
 public:
  JobPrinter(Output& output, std::string server, double patience)
      : output_(output), server_(std::move(server)), patience_(patience) {}

  void take(const v1::WatchResponse& response) override {
    if (response.events_size() > 0) bar_.clear();
    for (const v1::Event& event : response.events()) {
      if (event.has_header() && event.header().command() == "sweep") unit_ = "orbits";
      if (event.header().has_inspiral()) unit_ = "parts";
      ended_ = ended_ || event.has_summary();
      if (event.sweep_row().has_failure() && !event.sweep_row().skipped()) {
        server::tell("rwz: line {}: {}", event.sweep_row().line(),
                     terminal_text(event.sweep_row().failure()));
      }
      output_.add(event);
    }
    flush_stdout();
    if (!ended_) bar_.show(response.progress(), unit_);
  }

  void server_lost() override {
    bar_.clear();
    server::tell("rwz: lost the server {}; trying to reconnect for {}", server_,
                 duration_text(patience_));
  }

 private:
  Output& output_;
  std::string server_;
  double patience_;
  ProgressBar bar_;
  std::string unit_ = "modes";
  bool ended_ = false;
};

int conclude(const v1::Summary& summary) {
  if (const int skipped = summary.skipped_rows(); skipped > 0) {
    server::tell("rwz: skipped {} that {} not allowed",
                 skipped == 1 ? "1 orbit" : fmt::format("{} orbits", skipped),
                 skipped == 1 ? "is" : "are");
  }
  for (const std::string& warning : summary.warnings())
    server::tell("rwz: warning: {}", terminal_text(warning));
  if (summary.failed_rows() > summary.refused_rows()) return exit_failed;
  if (summary.refused_rows() > 0) return exit_refused;
  return summary.tolerance_met() ? exit_done : exit_tolerance_missed;
}

int follow(const Connection& connection, const std::string& name, const Where& where,
           const Presentation& presentation, Output& output, bool own) {
  std::optional<v1::Summary> summary;
  try {
    JobPrinter printer(output, connection.address(), where.reconnect_seconds);
    summary = follow_job(connection, name, where.reconnect_seconds, printer);
    if (!summary && !own) throw Failure(Code::cancelled, "stopped watching; the job goes on");
    if (!summary) {
      v1::JobName job;
      job.set_name(name);
      connection.call(&v1::Solver::Stub::CancelJob, job, 5);
      throw Failure(Code::cancelled, "cancelled; the modes that were finished are in the cache");
    }
  } catch (const std::exception& error) {
    output.abandon(error.what());
    throw;
  }
  const int status = conclude(*summary);
  output.finish();
  for (const std::filesystem::path& file : {presentation.output, presentation.plot}) {
    if (!file.empty() && server::terminal_width(stderr) > 0)
      server::tell("rwz: wrote {}", terminal_text(file.string()));
  }
  return status;
}

std::optional<TrajectoryFile> trajectory_of(const TrajectoryFlags& flags) {
  if (flags.file.empty()) return std::nullopt;
  TrajectoryFile file = read_trajectory(flags.file, flags.columns);
  server::tell("rwz: {}", terminal_text(file.name + ": " + file.reading));
  return file;
}

// The fit can refuse a row too, and the server knows nothing of the file.
template <class Call>
auto with_lines_of(const std::optional<TrajectoryFile>& file, const Call& call) {
  try {
    return call();
  } catch (const Failure& failure) {
    if (!file) throw;
    throw Failure(failure.code(), file->located(failure.what()));
  }
}

}  // namespace

int run_job(const Where& where, v1::JobSpec spec, const Submission& submission,
            const Presentation& presentation, const TrajectoryFlags& trajectory) {
  if (submission.detach && !(presentation.plot.empty() && presentation.output.empty())) {
    throw InvalidInput("--detach clashes with --plot and --output; give them to rwz jobs watch");
  }
  const std::unique_ptr<Output> output = make_output(presentation);
  std::optional<TrajectoryFile> file = trajectory_of(trajectory);
  const Connection connection(where);
  if (submission.detach && connection.embedded()) {
    throw InvalidInput(
        "--detach needs a server to go on with the job; start rwzd and pass --server");
  }
  require_support(connection, spec);
  const auto send = [&](Trajectory table) {
    spec.mutable_orbit()->set_trajectory(
        send_trajectory(connection, std::move(table), where.reconnect_seconds));
  };
  bool complete = true;
  if (submission.slurm.wanted) {
    if (file) send(file->table);
    complete = with_lines_of(file, [&] {
      return fill_cache_on_slurm(connection, spec, submission.slurm, file ? &file->table : nullptr);
    });
  }
  // Also after the cluster's work, as a server may by then have pruned the table.
  if (file) send(std::move(file->table));
  v1::SubmitRequest request;
  *request.mutable_spec() = std::move(spec);
  request.set_name(submission.name);
  request.set_request_id(server::random_hex(16));
  server::require_at_most("bytes in a request", static_cast<double>(request.ByteSizeLong()),
                          server::max_message_bytes);
  catch_interrupt();
  const v1::Job job =
      with_lines_of(file, [&] { return submit_job(connection, request, where.reconnect_seconds); });
  // A sweep's spec may be large, and other threads could not reuse this one's heap.
  if (request.spec().has_sweep()) {
    request.clear_spec();
    if (connection.embedded()) malloc_trim(0);
  }
  if (!submission.detach) {
    const int status = follow(connection, job.name(), where, presentation, *output, true);
    return complete ? status : exit_failed;
  }
  if (presentation.format == Format::table) {
    fmt::print("{}\n", job.name());
  } else {
    print_record(job, presentation.format);
  }
  server::tell("Collect the results with: rwz jobs watch {}", job.name());
  return exit_done;
}

int watch_job(const Where& where, const std::string& name, const Presentation& presentation) {
  const std::unique_ptr<Output> output = make_output(presentation);
  const Connection connection(where);
  v1::JobName job;
  job.set_name(name);
  connection.call(&v1::Solver::Stub::GetJob, job, 30);
  catch_interrupt();
  return follow(connection, name, where, presentation, *output, false);
}

}  // namespace rwz::client
