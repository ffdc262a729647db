#include "server/programs/sweep.hpp"

#include <fmt/core.h>

#include <deque>

#include "rwz/errors.hpp"
#include "server/programs/cache_key.hpp"
#include "server/programs/job_size.hpp"
#include "server/programs/messages.hpp"
#include "server/programs/orbit_fluxes.hpp"
#include "server/programs/stored_result.hpp"

namespace rwz::server {
namespace {

// One row that is good input. Throws InvalidInput for one that is not.
struct RowRequest {
  RowRequest(Request shared, const v1::SweepSpec::Row& row)
      : orbit(row.problem().empty() ? resolve_row_orbit(row.orbit())
                                    : throw InvalidInput(row.problem())),
        request(std::move(shared)) {
    if (!row.modes().empty()) request.modes = listed_modes(request.field, row.modes());
  }

  [[nodiscard]] ModeRequest flux_request(const Mode& mode) const {
    return request.mode_request(orbit, mode, Goal::fluxes);
  }

  NamedOrbit orbit;
  Request request;
};

// A row whose first modes are queued.
struct StartedRow {
  StartedRow(Run& run, const Request& shared, const v1::SweepSpec::Row& row) {
    try {
      request.emplace(shared, row);
      fluxes.emplace(run, request->request, request->orbit);
    } catch (const InvalidInput& error) {
      refusal = error.what();
    }
  }

  std::optional<RowRequest> request;
  std::optional<OrbitFluxes> fluxes;
  std::string refusal;
};

class SweepProgram final : public Program {
 public:
  explicit SweepProgram(const v1::JobSpec& spec) : request_(spec) {
    if (spec.orbit().ByteSizeLong() > 0)
      throw InvalidInput("a sweep's orbits are its rows; it takes no other");
    if (spec.sweep().rows().empty()) throw InvalidInput("a sweep needs at least one row");
    require_at_most("orbits in a sweep", spec.sweep().rows_size(), max_sweep_rows);
    // Settings that can work for no orbit are refused once, and not in every row.
    v1::SweepSpec::Row ordinary;
    ordinary.mutable_orbit()->set_radius(10);
    validate(RowRequest(request_, ordinary).flux_request({request_.field, 2, 2}).options);
    label_names_ = spec.sweep().label_names();
    for (const v1::SweepSpec::Row& row : spec.sweep().rows()) {
      row.AppendToString(&packed_rows_);
      row_ends_.push_back(packed_rows_.size());
    }
  }

  [[nodiscard]] v1::Header header() const override {
    v1::Header header = make_header("sweep", request_, nullptr);
    *header.mutable_label_names() = label_names_;
    return header;
  }

  [[nodiscard]] Workload workload() const override {
    return rows_workload(
        row_ends_.size(), [&](size_t index) { return row(index); },
        [&](const v1::SweepSpec::Row& given) {
          try {
            const RowRequest sample(request_, given);
            return flux_workload(sample.request, sample.orbit);
          } catch (const InvalidInput&) {  // it costs nothing, and is reported in its turn
            return Workload();
          }
        });
  }

  v1::Summary run(Run& run) const override {
    const size_t ahead = request_.modes.empty()
                             ? run.threads()
                             : ModeQueue::full_window(run) / request_.modes.size();
    std::deque<StartedRow> started;
    v1::Summary summary;
    int missed = 0;
    for (size_t index = 0; index < row_ends_.size(); ++index, started.pop_front()) {
      run.check();
      while (started.size() <= std::max<size_t>(ahead, 1) &&
             index + started.size() < row_ends_.size()) {
        started.emplace_back(run, request_, row(index + started.size()));
      }
      v1::Event event;
      v1::SweepRow& result = *event.mutable_sweep_row();
      const v1::SweepSpec::Row given = row(index);
      result.set_line(given.line());
      *result.mutable_labels() = given.labels();
      const bool refused = !finish(started.front(), result);
      summary.set_failed_rows(summary.failed_rows() + (result.has_failure() ? 1 : 0));
      summary.set_refused_rows(summary.refused_rows() + (refused ? 1 : 0));
      missed += result.has_failure() || result.tolerance_met() ? 0 : 1;
      run.progress(static_cast<std::int64_t>(index) + 1, std::ssize(row_ends_));
      run.emit(std::move(event));
    }
    summary.set_tolerance_met(missed == 0);
    if (missed > 0)
      summary.add_warnings(fmt::format("{} of {} orbits missed the tolerance {:g}.", missed,
                                       row_ends_.size(), request_.tolerance));
    if (summary.failed_rows() > 0)
      summary.add_warnings(
          fmt::format("{} of {} rows have no result.", summary.failed_rows(), row_ends_.size()));
    return summary;
  }

  [[nodiscard]] const Request& request() const { return request_; }

 private:
  [[nodiscard]] v1::SweepSpec::Row row(size_t index) const {
    const size_t start = index == 0 ? 0 : row_ends_[index - 1];
    v1::SweepSpec::Row result;
    result.ParseFromArray(packed_rows_.data() + start, static_cast<int>(row_ends_[index] - start));
    return result;
  }

  // Returns false if the row is bad input.
  static bool finish(StartedRow& started, v1::SweepRow& result) {
    if (!started.fluxes) {
      result.set_failure(started.refusal);
      return false;
    }
    *result.mutable_orbit() = geodesic_message(started.fluxes->orbit());
    try {
      Verdict verdict;
      v1::TotalFlux total = started.fluxes->collect(
          verdict, [&](v1::ModeFlux flux, auto...) { *result.add_modes() = std::move(flux); });
      *result.mutable_total() = std::move(total);
      result.set_tolerance_met(verdict.met());
    } catch (const Failure& failure) {
      if (failure.code() != Code::aborted && failure.code() != Code::invalid_argument) throw;
      result.set_failure(failure.what());
      return failure.code() == Code::aborted;
    }
    return true;
  }

  Request request_;
  google::protobuf::RepeatedPtrField<std::string> label_names_;
  // Serialised, as a parsed row takes ten times the memory.
  std::string packed_rows_;
  std::vector<size_t> row_ends_;
};

using Lookup = std::function<std::optional<storage::Entry>(const ModeRequest&)>;

// Whether the cache holds every l that an open-ended sum needs.
bool sum_is_cached(const RowRequest& row, const Lookup& find) {
  OpenSum sum(row.flux_request({row.request.field, 2, 2}).options);
  while (const std::optional<Mode> mode = sum.next()) {
    if (const std::optional<Fluxes> bound = sum.bound_on(*mode)) {
      sum.add(*bound);
    } else if (const auto entry = find(row.flux_request(*mode))) {
      sum.add(solution_of(parse_payload(entry->payload)).fluxes);
    } else {
      return false;
    }
  }
  return true;
}

std::optional<v1::MissingRow> missing_of(const RowRequest& row, const Lookup& find) {
  if (row.request.modes.empty() && sum_is_cached(row, find)) return std::nullopt;
  Request wanted = row.request;
  std::vector<Mode>& modes = wanted.modes;
  v1::MissingRow missing;
  if (!modes.empty()) {
    std::erase_if(modes,
                  [&](const Mode& mode) { return find(row.flux_request(mode)).has_value(); });
    if (modes.empty()) return std::nullopt;
    for (size_t k = 0; k < modes.size() && modes.size() < row.request.modes.size(); ++k)
      set_mode(*missing.add_modes(), modes[k]);
  }
  const Workload workload = flux_workload(wanted, row.orbit);
  missing.set_count(static_cast<int>(workload.units));
  missing.set_seconds(workload.seconds);
  return missing;
}

}  // namespace

std::unique_ptr<const Program> sweep_program(const v1::JobSpec& spec) {
  return std::make_unique<SweepProgram>(spec);
}

void find_missing(const v1::JobSpec& spec, const storage::ResultStore& store,
                  const std::function<void()>& check,
                  const std::function<void(const v1::MissingRow&)>& visit) {
  const Request request = SweepProgram(spec).request();
  const Lookup find = [&](const ModeRequest& mode) {
    check();
    return store.find(cache_key(mode));
  };
  for (int index = 0; index < spec.sweep().rows_size(); ++index) {
    std::optional<v1::MissingRow> missing;
    try {
      missing = missing_of(RowRequest(request, spec.sweep().rows(index)), find);
    } catch (const InvalidInput&) {  // nothing can be computed for it
    }
    if (!missing) continue;
    missing->set_row(index);
    visit(*missing);
  }
}

}  // namespace rwz::server
