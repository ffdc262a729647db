#include "client/cluster/shortfall.hpp"

#include <fmt/format.h>

#include <numeric>

#include "rwz/v1/cache.grpc.pb.h"
#include "server/support/job_share.hpp"

namespace rwz::client {

Shortfall::Shortfall(const Connection& connection, const v1::JobSpec& spec) {
  const auto context = connection.context();
  const auto reader = v1::Cache::Stub(connection.channel()).FindMissing(context.get(), spec);
  for (v1::MissingRow row; reader->Read(&row);) {
    for (v1::Entry& entry : *row.mutable_inputs()) *inputs.add_entries() = std::move(entry);
    row.clear_inputs();
    if (spec.has_sweep() || row.count() > 0) rows.push_back(row);
  }
  const grpc::Status status = reader->Finish();
  // An earlier server takes every spec for a sweep's.
  if (!spec.has_sweep() && status.error_message().starts_with("a sweep")) {
    throw std::runtime_error(fmt::format(
        "the server {} is too old for --slurm on any job but a sweep; upgrade it, or pass --local",
        connection.address()));
  }
  connection.check(status);
}

double Shortfall::seconds() const {
  return std::accumulate(rows.begin(), rows.end(), 0.0,
                         [](double sum, const auto& row) { return sum + row.seconds(); });
}

std::int64_t Shortfall::modes() const {
  return std::accumulate(rows.begin(), rows.end(), std::int64_t{0},
                         [](std::int64_t sum, const auto& row) { return sum + row.count(); });
}

v1::JobSpec Shortfall::task_spec(const v1::JobSpec& settings, const v1::SweepSpec& sweep,
                                 const std::vector<int>& places) const {
  if (!settings.has_sweep() && rows.front().modes().empty()) return settings;
  v1::JobSpec task = settings.has_sweep() ? settings : server::without_modes(settings);
  for (const int place : places) {
    const v1::MissingRow& missing = rows[place];
    if (settings.has_sweep()) {
      v1::SweepSpec::Row& row = *task.mutable_sweep()->add_rows() = sweep.rows(missing.row());
      *row.mutable_modes() = missing.modes();
    } else {
      task.mutable_modes()->MergeFrom(missing.modes());
    }
  }
  return task;
}

}  // namespace rwz::client
