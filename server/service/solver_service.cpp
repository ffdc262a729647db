#include "rwz/machine.hpp"
#include "rwz/solve.hpp"
#include "rwz/v1/solver.grpc.pb.h"
#include "server/service/call.hpp"
#include "server/service/trajectory_upload.hpp"

namespace rwz::server {
namespace {

using grpc::ServerContext;
using grpc::Status;
using Clock = std::chrono::steady_clock;

class SolverService final : public v1::Solver::Service {
 public:
  explicit SolverService(Backend& backend) : backend_(backend) {}

  Status Submit(ServerContext* context, const v1::SubmitRequest* request, v1::Job* job) override {
    return serve(backend_, *context, "Submit", CallKind::unary,
                 [&](const Caller& caller) { *job = backend_.jobs.submit(caller, *request); });
  }

  Status Watch(ServerContext* context, const v1::WatchRequest* request,
               grpc::ServerWriter<v1::WatchResponse>* writer) override {
    return serve(backend_, *context, "Watch", CallKind::stream, [&](const Caller& caller) {
      auto identified = Clock::now();
      // Write() waits for a slow reader, and the job's program with it.
      backend_.jobs.watch(caller, *request, [&](const v1::WatchResponse& response) {
        if (Clock::now() - identified > std::chrono::seconds(1)) {
          identify(backend_, *context);
          identified = Clock::now();
        }
        return writer->Write(response);
      });
    });
  }

  Status GetJob(ServerContext* context, const v1::JobName* request, v1::Job* job) override {
    return serve(backend_, *context, "GetJob", CallKind::unary,
                 [&](const Caller&) { *job = backend_.jobs.get(request->name()); });
  }

  Status ListJobs(ServerContext* context, const v1::ListJobsRequest* request,
                  v1::ListJobsResponse* response) override {
    return serve(backend_, *context, "ListJobs", CallKind::unary,
                 [&](const Caller&) { *response = backend_.jobs.list(*request); });
  }

  Status CancelJob(ServerContext* context, const v1::JobName* request, v1::Job* job) override {
    return serve(backend_, *context, "CancelJob", CallKind::unary, [&](const Caller& caller) {
      *job = backend_.jobs.cancel(caller, request->name());
    });
  }

  Status RetryJob(ServerContext* context, const v1::JobName* request, v1::Job* job) override {
    return serve(backend_, *context, "RetryJob", CallKind::unary, [&](const Caller& caller) {
      *job = backend_.jobs.retry(caller, request->name());
    });
  }

  Status GetStatus(ServerContext* context, const v1::StatusRequest* /*request*/,
                   v1::ServerStatus* status) override {
    return serve(backend_, *context, "GetStatus", CallKind::unary, [&](const Caller& caller) {
      const Scheduler::Load load = backend_.scheduler.load();
      status->set_version(RWZ_VERSION);
      status->set_solver_version(solver_version);
      status->set_kernels(std::string(kernel_name()));
      status->set_threads(load.threads);
      status->set_busy_threads(load.busy);
      status->set_queued_modes(load.queued);
      status->set_running_jobs(backend_.jobs.running());
      status->set_modes_computed(load.computed);
      status->set_cache_hits(backend_.jobs.cache_hits());
      try {
        status->set_cached_modes(backend_.results.count());
      } catch (const storage::StorageError&) {  // storage_problem says why
      }
      status->set_cache_file(backend_.database.path().string());
      status->set_uptime_seconds(
          std::chrono::duration<double>(Clock::now() - backend_.started).count());
      status->set_user(caller.user);
      status->set_admin(caller.admin);
      status->set_api_revision(2);
      status->set_storage_problem(backend_.database.problem());
    });
  }

  Status PutTrajectory(ServerContext* context, grpc::ServerReader<v1::TrajectoryRows>* reader,
                       v1::TrajectoryName* name) override {
    return serve(backend_, *context, "PutTrajectory", CallKind::stream, [&](const Caller& caller) {
      TrajectoryUpload upload(rows_under_way_);
      for (v1::TrajectoryRows rows; reader->Read(&rows);) upload.add(rows);
      if (context->IsCancelled()) throw Failure(Code::cancelled, "the trajectory broke off");
      Trajectory table = upload.finish();
      const std::string rows = std::to_string(table.t.size());
      name->set_digest(backend_.trajectories.put(std::move(table)));
      backend_.telemetry.log(Level::info, "trajectory stored",
                             {{"user", caller.user}, {"rows", rows}, {"digest", name->digest()}});
    });
  }

  Status FindTrajectory(ServerContext* context, const v1::TrajectoryName* request,
                        v1::TrajectoryName* name) override {
    return serve(backend_, *context, "FindTrajectory", CallKind::unary, [&](const Caller&) {
      if (!backend_.trajectories.find(request->digest()))
        throw Failure(Code::not_found, "the server does not have that trajectory");
      *name = *request;
    });
  }

 private:
  Backend& backend_;
  std::atomic<std::int64_t> rows_under_way_ = 0;
};

}  // namespace

std::unique_ptr<grpc::Service> solver_service(Backend& backend) {
  return std::make_unique<SolverService>(backend);
}

}  // namespace rwz::server
