#include "client/job_client.hpp"

#include <fmt/core.h>
#include <malloc.h>

#include <optional>
#include <thread>

#include "client/interrupt.hpp"
#include "client/output/output.hpp"
#include "client/output/records.hpp"
#include "client/progress_bar.hpp"
#include "rwz/errors.hpp"
#include "rwz/v1/solver.grpc.pb.h"
#include "server/access.hpp"
#include "server/failure.hpp"
#include "server/request.hpp"

namespace rwz::client {
namespace {

using server::Code;
using server::Failure;
using Clock = std::chrono::steady_clock;

constexpr auto retry_pause = std::chrono::milliseconds(200);

// A Submit whose answer is lost may have been accepted, so it is repeated under the same id. A
// server that was never reached is reported at once.
v1::Job submit(const Connection& connection, const v1::SubmitRequest& request, double patience) {
  const auto start = Clock::now();
  if (!connection.embedded()) {
    v1::ListJobsRequest probe;
    probe.set_page_size(1);
    connection.call(&v1::Solver::Stub::ListJobs, probe, 30);
  }
  while (true) {
    try {
      return connection.call(&v1::Solver::Stub::Submit, request);
    } catch (const Failure& failure) {
      const bool worth_waiting =
          Clock::now() - start < std::chrono::duration<double>(patience) && !interrupted();
      if (failure.code() != Code::unavailable || !worth_waiting) throw;
      std::this_thread::sleep_for(retry_pause);
    }
  }
}

class Watcher {
 public:
  Watcher(const Connection& connection, const std::string& name, Output& output)
      : connection_(connection), output_(output) {
    request_.set_name(name);
  }

  // Returns the summary, or nothing after Ctrl-C.
  std::optional<v1::Summary> follow(double patience) {
    while (true) {
      const grpc::Status status = stream();
      bar_.clear();
      if (summary_ || interrupted()) return summary_;
      // A server that stops cancels the streams whose readers are behind.
      const bool lost = status.error_code() == grpc::UNAVAILABLE ||
                        (status.error_code() == grpc::CANCELLED &&
                         !status.error_message().starts_with("the job"));
      if (!lost || connection_.embedded()) connection_.check(status);
      wait_to_reconnect(patience);
    }
  }

 private:
  grpc::Status stream() {
    const auto context = connection_.context();
    const auto reader = v1::Solver::Stub(connection_.channel()).Watch(context.get(), request_);
    for (v1::WatchResponse response; !interrupted() && reader->Read(&response);) {
      lost_since_.reset();
      if (response.events_size() > 0) bar_.clear();
      for (const v1::Event& event : response.events()) {
        if (event.has_header() && event.header().command() == "sweep") unit_ = "orbits";
        if (event.has_summary()) summary_ = event.summary();
        if (event.sweep_row().has_failure()) {
          fmt::print(stderr, "rwz: line {}: {}\n", event.sweep_row().line(),
                     terminal_text(event.sweep_row().failure()));
        }
        output_.add(event);
      }
      flush_stdout();
      request_.set_skip(request_.skip() + response.events_size());
      const v1::Progress& progress = response.progress();
      if (!summary_) bar_.show(progress.done(), progress.total(), progress.fraction(), unit_);
    }
    if (interrupted()) context->TryCancel();
    return reader->Finish();
  }

  void wait_to_reconnect(double patience) {
    if (!lost_since_ && patience > 0) {
      fmt::print(stderr, "rwz: lost the server {}; trying to reconnect for {}\n",
                 connection_.address(), duration_text(patience));
    }
    lost_since_ = lost_since_.value_or(Clock::now());
    if (Clock::now() - *lost_since_ >= std::chrono::duration<double>(patience)) {
      throw Failure(Code::unavailable,
                    fmt::format("the server {} is gone; when it is back, run: rwz jobs watch {}",
                                connection_.address(), request_.name()));
    }
    std::this_thread::sleep_for(retry_pause);
  }

  const Connection& connection_;
  Output& output_;
  v1::WatchRequest request_;
  ProgressBar bar_;
  std::string unit_ = "modes";
  std::optional<v1::Summary> summary_;
  std::optional<Clock::time_point> lost_since_;
};

int conclude(const v1::Summary& summary) {
  for (const std::string& warning : summary.warnings())
    fmt::print(stderr, "rwz: warning: {}\n", warning);
  if (summary.failed_rows() > summary.refused_rows()) return exit_failed;
  if (summary.refused_rows() > 0) return exit_refused;
  return summary.tolerance_met() ? exit_done : exit_tolerance_missed;
}

int follow(const Connection& connection, const std::string& name, const Where& where,
           Output& output, bool own) {
  std::optional<v1::Summary> summary;
  try {
    summary = Watcher(connection, name, output).follow(where.reconnect_seconds);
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
  return status;
}

}  // namespace

int run_job(const Where& where, v1::JobSpec spec, const Submission& submission,
            const Presentation& presentation) {
  if (submission.detach && !(presentation.plot.empty() && presentation.output.empty())) {
    throw InvalidInput("--detach clashes with --plot and --output; give them to rwz jobs watch");
  }
  const std::unique_ptr<Output> output = make_output(presentation);
  const Connection connection(where);
  if (submission.detach && connection.embedded()) {
    throw InvalidInput(
        "--detach needs a server to go on with the job; start rwzd and pass --server");
  }
  v1::SubmitRequest request;
  *request.mutable_spec() = std::move(spec);
  request.set_name(submission.name);
  request.set_request_id(server::random_hex(16));
  server::require_at_most("bytes in a request", static_cast<double>(request.ByteSizeLong()),
                          server::max_message_bytes);
  catch_interrupt();
  const v1::Job job = submit(connection, request, where.reconnect_seconds);
  // A sweep's spec may be large, and other threads could not reuse this one's heap.
  if (request.spec().has_sweep()) {
    request.clear_spec();
    if (connection.embedded()) malloc_trim(0);
  }
  if (!submission.detach) return follow(connection, job.name(), where, *output, true);
  if (presentation.format == Format::table) {
    fmt::print("{}\n", job.name());
  } else {
    print_record(job, presentation.format);
  }
  fmt::print(stderr, "Collect the results with: rwz jobs watch {}\n", job.name());
  return exit_done;
}

int watch_job(const Where& where, const std::string& name, const Presentation& presentation) {
  const std::unique_ptr<Output> output = make_output(presentation);
  const Connection connection(where);
  v1::JobName job;
  job.set_name(name);
  connection.call(&v1::Solver::Stub::GetJob, job, 30);
  catch_interrupt();
  return follow(connection, name, where, *output, false);
}

}  // namespace rwz::client
