#include "server/programs/missing_rows.hpp"

#include <algorithm>

#include "rwz/errors.hpp"
#include "rwz/open_sum.hpp"
#include "server/programs/cache_key.hpp"
#include "server/programs/messages.hpp"
#include "server/programs/missing_modes.hpp"
#include "server/programs/stored_result.hpp"
#include "server/programs/sweep_request.hpp"

namespace rwz::server {
namespace {

using Lookup = std::function<std::optional<storage::Entry>(const ModeRequest&)>;

bool harmonics_are_cached(const RowRequest& row, const Mode& mode, const Lookup& find) {
  return !row.harmonics || find(row.mode_request(mode, Goal::waveform));
}

// Whether the cache holds every l that an open-ended sum needs.
bool sum_is_cached(const RowRequest& row, const Lookup& find) {
  OpenSum sum(row.mode_request({row.request.field, 2, 2}, Goal::fluxes).options);
  while (const std::optional<Mode> mode = sum.next()) {
    if (!harmonics_are_cached(row, *mode, find)) return false;
    if (const std::optional<Fluxes> bound = sum.bound_on(*mode)) {
      sum.add(*bound);
    } else if (const auto entry = find(row.mode_request(*mode, Goal::fluxes))) {
      sum.add(solution_of(parse_payload(entry->payload)).fluxes);
    } else {
      return false;
    }
  }
  return true;
}

v1::MissingRow all_of(const RowRequest& row) {
  const Workload workload = row.workload();
  v1::MissingRow missing;
  missing.set_count(static_cast<int>(workload.units));
  missing.set_seconds(workload.seconds);
  return missing;
}

std::optional<v1::MissingRow> missing_of(const RowRequest& row, const Lookup& find) {
  if (row.request.modes.empty() && sum_is_cached(row, find)) return std::nullopt;
  RowRequest wanted = row;
  std::vector<Mode>& modes = wanted.request.modes;
  v1::MissingRow missing;
  if (!modes.empty()) {
    std::erase_if(modes, [&](const Mode& mode) {
      return find(row.mode_request(mode, Goal::fluxes)) && harmonics_are_cached(row, mode, find);
    });
    if (modes.empty()) return std::nullopt;
    for (size_t k = 0; k < modes.size() && modes.size() < row.request.modes.size(); ++k)
      set_mode(*missing.add_modes(), modes[k]);
  }
  missing.MergeFrom(all_of(wanted));
  return missing;
}

}  // namespace

void find_missing(const v1::JobSpec& spec, const storage::ResultStore& store, Scheduler& scheduler,
                  const std::function<void()>& check,
                  const std::function<void(const v1::MissingRow&)>& visit) {
  const SweepRequest request(spec);
  const Lookup find = [&](const ModeRequest& mode) {
    check();
    return store.find(cache_key(mode));
  };
  for (int index = 0; index < spec.sweep().rows_size(); ++index) {
    std::optional<v1::MissingRow> missing;
    try {
      const RowRequest row(request, spec.sweep().rows(index));
      missing = row.force && !is_cached(*row.force, scheduler, check) ? all_of(row)
                                                                      : missing_of(row, find);
    } catch (const InvalidInput&) {  // nothing can be computed for it
    }
    if (!missing) continue;
    missing->set_row(index);
    visit(*missing);
  }
}

}  // namespace rwz::server
