#include <fmt/format.h>

#include <unordered_set>

#include "rwz/errors.hpp"
#include "rwz/v1/cache.grpc.pb.h"
#include "server/programs/cache_key.hpp"
#include "server/programs/missing_modes.hpp"
#include "server/programs/missing_rows.hpp"
#include "server/programs/stored_result.hpp"
#include "server/service/call.hpp"
#include "server/service/entry_message.hpp"
#include "storage/staged_import.hpp"

namespace rwz::server {
namespace {

using grpc::ServerContext;
using grpc::Status;

constexpr int max_problems = 100;

// A call that reads much of the cache, in its caller's share of the threads.
class LongCall {
 public:
  LongCall(Backend& backend, const ServerContext& context, const Caller& caller)
      : context_(context), seat_(backend.scheduler.pool(), Requester{caller.user, ""}) {}

  void pace() {
    for (bool going = false; !going;) {
      going = seat_.pace();
      if (going && seat_.seconds() < asked_ + 0.02) return;
      asked_ = seat_.seconds();
      if (context_.IsCancelled()) throw Failure(Code::cancelled, "the reader has gone");
    }
  }

  template <class Message>
  void send(grpc::ServerWriter<Message>& writer, const Message& message) {
    seat_.rest();
    if (!writer.Write(message)) throw Failure(Code::cancelled, "the reader has gone");
  }

 private:
  const ServerContext& context_;
  Seat seat_;
  double asked_ = 0;  // when, whether the call is cancelled
};

class CacheService final : public v1::Cache::Service {
 public:
  explicit CacheService(Backend& backend) : backend_(backend), results_(backend.results) {}

  Status GetStats(ServerContext* context, const v1::StatsRequest* /*request*/,
                  v1::CacheStats* stats) override {
    return serve(backend_, *context, "GetStats", CallKind::unary, [&](const Caller&) {
      stats->set_file(backend_.database.path().string());
      stats->set_schema_version(static_cast<int>(storage::migrations().size()));
      stats->set_bytes(backend_.database.bytes_in_use());
      stats->set_max_bytes(results_.max_bytes());
      stats->set_job_bytes(storage::JobStore(backend_.database).bytes());
      stats->set_trajectories(backend_.trajectories.store().count());
      stats->set_trajectory_bytes(backend_.trajectories.store().bytes());
      for (const storage::Usage& usage : results_.usage()) {
        v1::CacheStats::Group& group = *stats->add_groups();
        group.set_user(printable(usage.user));
        group.set_solver_version(usage.solver);
        group.set_entries(usage.entries);
        group.set_bytes(usage.bytes);
        group.set_cpu_seconds(usage.cpu_seconds);
        stats->set_entries(stats->entries() + usage.entries);
      }
    });
  }

  Status ListEntries(ServerContext* context, const v1::ListEntriesRequest* request,
                     grpc::ServerWriter<v1::Entries>* writer) override {
    return serve(backend_, *context, "ListEntries", CallKind::stream, [&](const Caller& caller) {
      LongCall call(backend_, *context, caller);
      v1::Entries batch;
      size_t bytes = 0;
      results_.for_each([&](storage::Entry& entry) {
        call.pace();
        const bool wanted = entry.key.find(request->contains()) != std::string::npos &&
                            (request->user().empty() || entry.user == request->user());
        if (!wanted || (request->payloads() && !entry.intact())) return true;
        bytes += (*batch.add_entries() = entry_message(std::move(entry), request->payloads()))
                     .ByteSizeLong();
        if (bytes >= entry_batch_bytes) {
          call.send(*writer, std::exchange(batch, {}));
          bytes = 0;
        }
        return true;
      });
      call.send(*writer, batch);
    });
  }

  Status Import(ServerContext* context, grpc::ServerReader<v1::ImportRequest>* reader,
                v1::ImportResponse* response) override {
    return serve(backend_, *context, "Import", CallKind::stream, [&](const Caller& caller) {
      require_admin(caller, "import into the cache");
      storage::StagedImport staged(results_);
      v1::ImportRequest request;
      while (!request.commit()) {
        if (!reader->Read(&request))
          throw Failure(Code::aborted, "the import broke off, and nothing was added");
        staged.add(checked_entries(request));
      }
      response->set_added(staged.commit());
      response->set_already_present(staged.count() - response->added());
      backend_.telemetry.log(Level::info, "cache import",
                             {{"user", caller.user}, {"added", std::to_string(response->added())}});
    });
  }

  Status Backup(ServerContext* context, const v1::BackupRequest* /*request*/,
                grpc::ServerWriter<v1::BackupChunk>* writer) override {
    return serve(backend_, *context, "Backup", CallKind::stream, [&](const Caller& caller) {
      require_admin(caller, "back the cache up");
      backend_.telemetry.log(Level::info, "cache backup",
                             {{"user", caller.user}, {"peer", context->peer()}});
      LongCall call(backend_, *context, caller);
      backend_.database.copy_out([&](std::string piece) {
        v1::BackupChunk chunk;
        chunk.set_data(std::move(piece));
        call.send(*writer, chunk);
      });
    });
  }

  Status Verify(ServerContext* context, const v1::VerifyRequest* /*request*/,
                v1::VerifyResponse* response) override {
    return serve(backend_, *context, "Verify", CallKind::stream, [&](const Caller& caller) {
      const auto report = [&](const std::string& problem) {
        if (response->problems_size() < max_problems) response->add_problems(printable(problem));
      };
      for (const std::string& problem : backend_.database.structural_problems()) report(problem);
      LongCall call(backend_, *context, caller);
      try {
        results_.for_each([&](const storage::Entry& entry) {
          call.pace();
          response->set_entries(response->entries() + 1);
          if (const auto fault = damage(entry)) {
            response->set_damaged(response->damaged() + 1);
            report(fmt::format("{}: {}", entry.key.substr(0, 200), *fault));
          }
          return true;
        });
      } catch (const storage::StorageError& error) {
        if (error.cause() != storage::StorageError::Cause::damaged) throw;
        report("the check of the entries stopped at a page that cannot be read");
      }
    });
  }

  Status Prune(ServerContext* context, const v1::PruneRequest* request,
               v1::PruneResponse* response) override {
    return serve(backend_, *context, "Prune", CallKind::unary, [&](const Caller& caller) {
      require_admin(caller, "prune the cache");
      prune(*request, *response);
      backend_.database.shrink();
      response->set_bytes(backend_.database.bytes_in_use());
      backend_.telemetry.log(
          Level::info, "cache pruned",
          {{"user", caller.user}, {"removed", std::to_string(response->removed())}});
    });
  }

  Status FindMissing(ServerContext* context, const v1::JobSpec* spec,
                     grpc::ServerWriter<v1::MissingRow>* writer) override {
    return serve(backend_, *context, "FindMissing", CallKind::stream, [&](const Caller& caller) {
      LongCall call(backend_, *context, caller);
      if (!spec->has_sweep()) return send_missing_shares(*spec, call, *writer);
      find_missing(
          *spec, results_, backend_.scheduler, [&] { call.pace(); },
          [&](const v1::MissingRow& row) { call.send(*writer, row); });
    });
  }

 private:
  void send_missing_shares(const v1::JobSpec& spec, LongCall& call,
                           grpc::ServerWriter<v1::MissingRow>& writer) {
    std::unordered_set<std::string> sent;
    const auto send = [&](const MissingShare& share) {
      v1::MissingRow row;
      size_t bytes = 0;
      for (const std::string& key : share.held_keys) {
        call.pace();
        std::optional<storage::Entry> entry =
            sent.insert(key).second ? results_.find(key) : std::nullopt;
        if (entry)
          bytes += (*row.add_inputs() = entry_message(std::move(*entry), true)).ByteSizeLong();
        if (bytes < entry_batch_bytes) continue;
        call.send(writer, std::exchange(row, {}));
        bytes = 0;
      }
      row.set_row(share.index);
      if (share.mode) *row.add_modes() = *share.mode;
      row.set_count(share.mode ? 1 : std::max(static_cast<int>(share.workload.modes), 1));
      row.set_seconds(share.workload.seconds);
      call.send(writer, row);
    };
    find_missing_shares(
        spec, [&](const std::string& digest) { return backend_.trajectories.orbit(digest); },
        backend_.scheduler, [&] { call.pace(); }, send);
  }

  // A newer server may share the file, and its entries are not for this one to judge.
  static std::optional<std::string> damage(const storage::Entry& entry) {
    return entry.solver > solver_version && entry.intact() ? std::nullopt : entry_fault(entry);
  }

  static std::vector<storage::Entry> checked_entries(const v1::ImportRequest& request) {
    std::vector<storage::Entry> entries;
    for (const v1::Entry& message : request.entries()) {
      if (const auto fault = entry_fault(entries.emplace_back(stored_entry(message)))) {
        throw InvalidInput(fmt::format("nothing was imported, because of the entry \"{}\": {}",
                                       printable(message.key().substr(0, 200)), *fault));
      }
    }
    return entries;
  }

  void prune(const v1::PruneRequest& request, v1::PruneResponse& response) {
    const bool by_entry = request.old_solvers() || request.damaged() || request.has_unused_days();
    if (!by_entry && !request.has_max_bytes() && !request.ended_jobs()) {
      throw InvalidInput(
          "say what to prune: --old-solvers, --damaged, --unused-days, --max-size or --ended-jobs");
    }
    require_range("unused_days", request.unused_days(), 0, 1e5);
    require_range("max_bytes", static_cast<double>(request.max_bytes()), 0, 1e18);
    const std::int64_t oldest =
        request.has_unused_days()
            ? storage::now() + 1 - static_cast<std::int64_t>(request.unused_days() * 86400)
            : 0;
    response.set_removed_jobs(
        storage::JobStore(backend_.database)
            .remove_finished_before(request.ended_jobs() ? storage::now() + 1 : oldest));
    response.set_removed_trajectories(backend_.trajectories.prune());
    const auto doomed = [&](const storage::Entry& entry) {
      return entry.used < oldest || (request.old_solvers() && is_superseded(entry.key)) ||
             (request.damaged() && damage(entry));
    };
    const std::int64_t removed = by_entry ? results_.remove_if(doomed) : 0;
    response.set_removed(removed +
                         (request.has_max_bytes() ? results_.evict_to(request.max_bytes()) : 0));
  }

  Backend& backend_;
  storage::ResultStore& results_;
};

}  // namespace

std::unique_ptr<grpc::Service> cache_service(Backend& backend) {
  return std::make_unique<CacheService>(backend);
}

}  // namespace rwz::server
