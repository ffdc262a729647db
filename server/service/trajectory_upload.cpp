#include "server/service/trajectory_upload.hpp"

#include <fmt/format.h>

#include <utility>

#include "server/support/failure.hpp"
#include "server/support/growing_table.hpp"

namespace rwz::server {
namespace {

constexpr double most_rows_under_way = 4.0 * limits::max_trajectory_rows;  // a gigabyte

}  // namespace

void TrajectoryUpload::add(const v1::TrajectoryRows& rows) {
  if (rows.r_size() != rows.t_size() || rows.phi_size() != rows.t_size()) {
    throw InvalidInput(
        fmt::format("a part of the trajectory has {} values of t, {} of r and {} of phi",
                    rows.t_size(), rows.r_size(), rows.phi_size()));
  }
  make_room(table_, rows.t_size());
  rows_ += rows.t_size();
  require_at_most("rows of trajectories being sent at once",
                  static_cast<double>(rows_under_way_ += rows.t_size()), most_rows_under_way);
  table_.t.insert(table_.t.end(), rows.t().begin(), rows.t().end());
  table_.r.insert(table_.r.end(), rows.r().begin(), rows.r().end());
  table_.phi.insert(table_.phi.end(), rows.phi().begin(), rows.phi().end());
}

Trajectory TrajectoryUpload::finish() {
  validate(table_);
  return std::move(table_);
}

}  // namespace rwz::server
